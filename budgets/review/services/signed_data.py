"""Storing what a signature fixes, and reading it back.

What the results share is stored once, as their particulars. Each result's own part, with its
findings and their reasons, stays in its budget, and the signature holds the hash of that.
"""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from budgets.models import Budget, MethodVersion, Signature
from budgets.review.services import particulars
from budgets.review.services.findings import OpenFinding
from budgets.review.services.logged_state import ASK_TO_VERIFY, as_logged, is_as_logged, matches
from budgets.review.services.particulars import Particulars
from labunc.accounts import audit
from labunc.accounts.models import AuditEvent, User
from labunc.accounts.verification import UNREADABLE, Checked, Report, unreported
from labunc.errors import Conflict

FORMAT = 1
# Stored hashes depend on these lists, so other ones need another FORMAT.
REVIEW_FIELDS = (
    *("reason", "submitted_by_id", "submitted_at", "approved_by_id", "approved_at"),
    "self_approved",
)
RESULT_FIELDS = (
    *("run_id", "sample_id", "analyte", "determination", "revision", "version_id", "digest"),
    *("statement", "problem", "simulated", "accepted", "engine_version"),
)


@dataclass(frozen=True, eq=False)
class Fixed:
    """The particulars that a signature fixed. For unsigned work, today's, with no time."""

    particulars: Particulars
    signed_at: datetime | None = None
    sha256: str = ""  # empty if they were recovered from the audit trail

    def accepted(self, budget: Budget) -> list[dict[str, str]]:
        """A signed result's findings with their reasons: its own, and those of its whole run."""
        return [*budget.accepted, *self.particulars.findings]


def fix_results(
    user: User, budgets: Sequence[Budget], reasons: Mapping[OpenFinding, str] | None = None
) -> None:
    """Store the signature of results that were signed just now. For other services to call."""
    of_run = [
        {"code": finding.code, "reason": reason}
        for finding, reason in (reasons or {}).items()
        if not finding.budgets
    ]
    shared = replace(particulars.of_results(budgets), findings=of_run)
    hashes = {str(one.pk): _own_hash(one) for one in budgets}
    _store(user, Signature(run_id=budgets[0].run_id), budgets[0].approved_at, shared, hashes)


def fix_version(user: User, version: MethodVersion) -> None:
    """Store the signature of a version that was approved just now. For other services to call."""
    shared, hashes = particulars.of_version(version), {str(version.pk): _own_hash(version)}
    _store(user, Signature(version=version), version.approved_at, shared, hashes)


def _store(
    user: User, signature: Signature, at: datetime | None, shared: Particulars, own: dict[str, str]
) -> None:
    assert at
    content = {"format": FORMAT, "signed_at": at, "particulars": vars(shared), "records": own}
    signature.signed_at, signature.content = at, _text(content)
    signature.sha256 = _sha256(signature.content)
    audit.save(user=user, record=signature, action="signed")


def fixed_for(budgets: Iterable[Budget]) -> dict[int, Fixed]:
    """Find what was fixed for each budget, by its id. Refuses one that is not as it was signed."""
    together: dict[tuple[int, datetime | None], list[Budget]] = defaultdict(list)
    for budget in budgets:
        together[budget.run_id, budget.approved_at if budget.is_signed else None].append(budget)
    found: dict[int, Fixed] = {}
    for (run, at), members in together.items():
        for signature in Signature.objects.filter(run=run, signed_at=at) if at else ():
            fixed, hashes = _read(signature)
            covered = [one for one in members if str(one.pk) in hashes]
            for fault in _faults(covered, hashes):
                raise Conflict(f"{fault} {ASK_TO_VERIFY}")
            found |= {one.pk: fixed for one in covered}
        if others := [one for one in members if one.pk not in found]:
            if at:
                _refuse_if_lost(others, at)
            fixed = Fixed(particulars.of_results(others, at), at)
            found |= {one.pk: fixed for one in others}
    return found


def fixed_for_version(version: MethodVersion) -> Fixed:
    at = version.approved_at if version.is_signed else None
    if signature := version.signatures.first():
        fixed, hashes = _read(signature)
        if hashes.get(str(version.pk)) != _own_hash(version):
            raise Conflict(f"{version} is not what was signed. {ASK_TO_VERIFY}")
        return fixed
    if at:
        _refuse_if_lost([version], at)
    return Fixed(particulars.of_version(version, at), at)


def check_signatures(report: Report = unreported) -> Checked:
    """Compare each result with its signature. The check of the records covers the signatures."""
    checked = Checked("signatures", Signature.objects.count())
    for done, signature in enumerate(Signature.objects.exclude(run=None).iterator(20)):
        report(done, checked.count, "Checking the signatures")
        signed = Budget.objects.filter(run=signature.run_id, approved_at=signature.signed_at)
        try:
            hashes = json.loads(signature.content)["records"]
        except (*UNREADABLE, KeyError):
            continue
        budgets = signed.defer("document", "shares")
        checked.problems += _faults([one for one in budgets if str(one.pk) in hashes], hashes)
    return checked


def _read(signature: Signature) -> tuple[Fixed, dict[str, str]]:
    if not is_as_logged(signature):
        raise Conflict(f"{signature} is not what the audit trail records. {ASK_TO_VERIFY}")
    content = json.loads(signature.content)
    fixed = Fixed(Particulars(**content["particulars"]), signature.signed_at, signature.sha256)
    return fixed, content["records"]


def _faults(budgets: Iterable[Budget], hashes: dict[str, str]) -> Iterator[str]:
    for budget in budgets:
        if hashes[str(budget.pk)] != _own_hash(budget):
            yield f"Budget {budget.pk} ({budget}) is not what was signed."


def _own_hash(record: Budget | MethodVersion) -> str:
    names = REVIEW_FIELDS + RESULT_FIELDS * isinstance(record, Budget)
    return _sha256(_text([getattr(record, name) for name in names], sort_keys=True))


def _refuse_if_lost(records: Sequence[Budget] | Sequence[MethodVersion], at: datetime) -> None:
    """Make sure that these have no signature because 1.0.0 signed them, and not by a later hand."""
    logged = as_logged(type(records[0]), [one.pk for one in records])
    for record in records:
        if record.pk in logged and not matches(record, logged[record.pk]):
            raise Conflict(f"{record} is not what was signed. {ASK_TO_VERIFY}")
    events = AuditEvent.objects.filter(record_type=Signature._meta.label_lower)
    if events.filter(after__contains=at.isoformat()).exists():
        raise Conflict(f"The signature of {records[0]} is gone. {ASK_TO_VERIFY}")


def _text(content: object, sort_keys: bool = False) -> str:
    return json.dumps(
        content, sort_keys=sort_keys, separators=(",", ":"), default=datetime.isoformat
    )


def _sha256(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
