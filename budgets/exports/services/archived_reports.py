"""A signed report is typeset once. From then on it is the same file, until its marks change."""

import hashlib
import json
from collections.abc import Callable, Sequence

from django.db import transaction

from budgets.exports.pdf.approval import Signed, marks_of
from budgets.models import IssuedReport, KeptReport
from budgets.review.services.logged_state import ASK_TO_VERIFY, is_as_logged
from budgets.review.services.signature import fingerprint_of
from labunc.accounts import audit, verification
from labunc.accounts.models import AuditEvent, User
from labunc.errors import Conflict


def pdf_of(
    user: User, subject: str, records: Sequence[Signed], make: Callable[[], tuple[str, bytes]]
) -> bytes:
    """Return the archived PDF, or `make` its number and file.

    `subject` tells reports of the same records apart.
    """
    if not all(record.is_signed for record in records):
        return make()[1]
    key = fingerprint_of(subject, sorted((record.pk, marks_of(record)) for record in records))
    if kept := _kept(key):
        return file_of(kept)
    number, content = make()  # slow, so before the lock that the transaction takes
    with transaction.atomic():
        if kept := KeptReport.objects.filter(key=key).first():
            return file_of(kept)
        kept = KeptReport(key=key, number=number, sha256=sha256_of(content), content=content)
        audit.save(user=user, record=kept, action="kept")
    return content


def _kept(key: str) -> KeptReport | None:
    """Find the kept report. One that the trail knows, but that is gone, is never made anew."""
    stored = KeptReport.objects.filter(key=key)
    if kept := stored.first():
        return kept
    events = AuditEvent.objects.filter(record_type=KeptReport._meta.label_lower)
    logged = events.filter(after__contains=key).order_by().values_list("after", flat=True)
    for after in logged:
        if not stored.exists():  # else another request has just kept it
            number = json.loads(after)["number"]
            raise Conflict(f"Report {number} was kept, but its file is gone. {ASK_TO_VERIFY}")
    return stored.first()


def file_of(report: KeptReport | IssuedReport) -> bytes:
    """Return a report's file, if it is the one whose hash the audit trail holds."""
    content = bytes(report.content)
    if sha256_of(content) != report.sha256 or not is_as_logged(report):
        raise Conflict(f"{_not_the_file(report)} {ASK_TO_VERIFY}")
    return content


def check_reports(report: verification.Report = verification.unreported) -> verification.Checked:
    """Compare each file with its hash. The check of the records compares that with the trail."""
    kinds = (KeptReport.objects.order_by("pk"), IssuedReport.objects.defer(None).order_by("pk"))
    checked = verification.Checked("kept and issued reports", sum(one.count() for one in kinds))
    for done, stored in enumerate(one for kind in kinds for one in kind.iterator(20)):
        report(done, checked.count, "Checking the kept and issued reports")
        if sha256_of(bytes(stored.content)) != stored.sha256:
            checked.problems.append(_not_the_file(stored))
    return checked


def _not_the_file(report: KeptReport | IssuedReport) -> str:
    return f"Report {report.number} is not the file that was kept."


def sha256_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
