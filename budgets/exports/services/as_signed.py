"""Puts what was signed in place of the live records, so that no report can print a later edit.

The stand-ins are unsaved models that hold only what the signature does.
"""

from collections.abc import Sequence
from datetime import date
from typing import Any

from budgets.exports.pdf.blocks import Letterhead
from budgets.exports.services.archived_reports import sha256_of
from budgets.models import Budget, Method, MethodVersion, Run, Sample, State
from budgets.review.services import particulars
from budgets.review.services.logged_state import ASK_TO_VERIFY
from budgets.review.services.particulars import Particulars
from budgets.review.services.signed_data import Fixed, fixed_for, fixed_for_version
from labunc.accounts.models import Attachment, User
from labunc.errors import Conflict


def as_signed(budgets: Sequence[Budget]) -> dict[int, Fixed]:
    """Give the signed budgets their stand-ins. Returns what is fixed for each budget, by id."""
    fixed = fixed_for(budgets)
    versions: dict[tuple[Fixed, int], MethodVersion] = {}  # each reads its definition once
    for budget in budgets:
        if not budget.is_signed:
            continue
        signed, key = fixed[budget.pk].particulars, (fixed[budget.pk], budget.version_id)
        if key not in versions:
            versions[key] = MethodVersion(pk=budget.version_id, state=State.APPROVED)
            _restore_version(versions[key], signed)
        budget.version = versions[key]
        budget.sample = Sample(pk=budget.sample_id, **signed.samples[str(budget.sample_id)])
        day = date.fromisoformat(signed.run["date"])
        budget.run = Run(pk=budget.run_id, code=signed.run["code"], date=day)
        _restore_people(budget, signed)
    return fixed


def version_as_signed(version: MethodVersion) -> Fixed:
    fixed = fixed_for_version(version)
    _restore_version(version, fixed.particulars)
    _restore_people(version, fixed.particulars)
    return fixed


def _restore_version(version: MethodVersion, signed: Particulars) -> None:
    stored = signed.versions[str(version.pk)]
    version.method = Method(pk=stored["method"], name=stored["name"])
    version.number, version.content = stored["number"], stored["content"]


def _restore_people(record: Budget | MethodVersion, signed: Particulars) -> None:
    for role in ("submitted_by", "approved_by"):
        if pk := getattr(record, f"{role}_id"):
            setattr(record, role, User(pk=pk, full_name=signed.people[str(pk)]))


def letterhead(*fixed: Fixed) -> Letterhead:
    """The letterhead of the last signature. Today's, if anything is unsigned."""
    signed = {one.signed_at: one for one in fixed if one.signed_at}
    if signed and all(one.signed_at for one in fixed):
        return _letterhead(signed[max(signed)].particulars.laboratory)
    return _letterhead(particulars.laboratory())


def _letterhead(laboratory: dict[str, Any]) -> Letterhead:
    logo = b""
    if laboratory["logo"]:
        stored = Attachment.objects.filter(pk=laboratory["logo"]).first()
        logo = stored.read() if stored else b""
        if sha256_of(logo) != laboratory["logo_sha256"]:
            raise Conflict(f"The logo is not the file that was stored. {ASK_TO_VERIFY}")
    return Letterhead(laboratory["name"], laboratory["address"], logo)
