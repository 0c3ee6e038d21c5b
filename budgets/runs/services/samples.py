"""Registering samples. Their determinations are entered with a run."""

from collections.abc import Collection
from typing import Any

from django.db import transaction

from budgets.assembly.recompute import recompute_runs
from budgets.common.editing import assign
from budgets.models import Run, Sample
from labunc.accounts import audit
from labunc.accounts.models import User
from labunc.accounts.reasons import needed_reason
from labunc.accounts.roles import Action, require
from labunc.errors import Conflict

DETAILS = ("code", "matrix", "reference", "note")


@transaction.atomic
def create_sample(*, user: User, code: str, **details: str) -> Sample:
    require(user, Action.ENTER)
    sample = Sample()
    assign(sample, {"code": code, **details}, DETAILS)
    return audit.save(user=user, record=sample, action="created")


@transaction.atomic
def update_sample(*, user: User, sample: Sample, reason: str = "", **changes: Any) -> Sample:
    """Change any of DETAILS, or `retired`."""
    require(user, Action.ENTER)
    sample = Sample.objects.get(pk=sample.pk)
    before = audit.snapshot(sample)
    assign(sample, changes, (*DETAILS, "retired"))
    if audit.snapshot(sample) == before:
        return sample
    if sample.retired != before["retired"]:
        reason = needed_reason(reason)
    renamed = sample.code != before["code"]
    if renamed and sample.budgets.filter(approved_at__isnull=False).exists():
        raise Conflict(f"Results were approved under the code {before['code']}, so it stays.")
    audit.save(user=user, record=sample, action="changed", reason=reason)
    if renamed:
        runs = Run.objects.filter(determinations__sample=sample).distinct()
        recompute_runs(user, runs, "A sample's code was changed.")
    return sample


def samples_named(user: User, codes: Collection[str]) -> dict[str, Sample]:
    """Fetch the samples of these codes, registering the new ones. For other services to call."""
    samples = Sample.objects.in_bulk(list(codes), field_name="code")
    new = [Sample(code=code) for code in dict.fromkeys(codes) if code not in samples]
    audit.save_many(user=user, records=new, action="created")
    return samples | {sample.code: sample for sample in new}
