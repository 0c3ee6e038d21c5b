"""A signed report is typeset once. From then on it is the same file, until its marks change."""

import hashlib
from collections.abc import Callable, Sequence
from datetime import datetime

from budgets.exports.pdf.approval import Signed, marks_of
from budgets.exports.pdf.blocks import Letterhead, Report
from budgets.exports.pdf.typesetting import typeset
from budgets.models import KeptReport
from budgets.review.services.signature import fingerprint_of
from labunc.accounts import verification
from labunc.accounts.models import Laboratory
from labunc.accounts.services.laboratory import laboratory_at
from labunc.errors import Conflict


def pdf_of(subject: str, records: Sequence[Signed], compose: Callable[[], Report]) -> bytes:
    """Return the archived PDF, or typeset it. `subject` tells reports of the same records apart."""
    if not all(record.is_signed for record in records):
        return typeset(compose(), letterhead())
    key = fingerprint_of(subject, sorted((record.pk, marks_of(record)) for record in records))
    kept = KeptReport.objects.filter(key=key).first()
    if kept is None:
        report = compose()
        content = typeset(report, letterhead(at=report.time))
        made = {"number": report.number, "sha256": _sha256(content), "content": content}
        kept, _ = KeptReport.objects.get_or_create(key=key, defaults=made)
    if fault := _fault(kept):
        raise Conflict(f"{fault} Ask an administrator to run labunc verify.")
    return bytes(kept.content)


def letterhead(at: datetime | None = None) -> Letterhead:
    """The laboratory's letterhead: today's, or as it was at the moment of a signature."""
    laboratory = laboratory_at(at) if at else Laboratory.current()
    logo = laboratory.logo.read() if laboratory.logo else b""
    return Letterhead(laboratory.name, laboratory.address, logo)


def check_reports(report: verification.Report = verification.unreported) -> verification.Checked:
    total, faults = KeptReport.objects.count(), []
    for done, kept in enumerate(KeptReport.objects.order_by("pk").iterator(20)):
        report(done, total, "Checking the kept reports")
        faults.append(_fault(kept))
    return verification.Checked("kept reports", total, list(filter(None, faults)))


def _fault(kept: KeptReport) -> str:
    intact = _sha256(bytes(kept.content)) == kept.sha256
    return "" if intact else f"{kept} is not the file that was kept."


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
