"""Giving a control chart new limits from a day on."""

import datetime as dt
from typing import Any

from django.db import transaction

from budgets.assembly.control_results import reached
from budgets.assembly.method_records import MethodRecords
from budgets.assembly.recompute import recompute_runs
from budgets.common.editing import assign
from budgets.domain.fields import Field, Sign, clean_record
from budgets.domain.validation.control_charts import BASELINE, BASES, Basis, ControlChart
from budgets.domain.validation.control_entries import control_key
from budgets.models import ControlPeriod, Method
from labunc.accounts import audit
from labunc.accounts.models import User
from labunc.accounts.reasons import needed_reason
from labunc.accounts.roles import Action, require
from labunc.errors import Conflict, Invalid

SIZES = range(10, 201)
_STATED = (
    Field("centre", "Centre", required=True),
    Field("s", "s", sign=Sign.POSITIVE, required=True),
)


@transaction.atomic
def start_period(
    *,
    user: User,
    method: Method,
    control: str,
    starts: dt.date,
    reason: str,
    analyte: str = "",
    basis: str = Basis.FIRST,
    size: int = BASELINE,
    centre: float | None = None,
    s: float | None = None,
) -> ControlPeriod:
    """Start new limits for one analyte or all. `centre` and `s` are in the chart's unit.

    New limits can lift a finding, so they are a QA manager's to set.
    """
    require(user, Action.APPROVE)
    period = ControlPeriod(method=method, reason=needed_reason(reason))
    fields: dict[str, Any] = {"control": control, "analyte": analyte}
    fields |= {"starts": starts, "basis": basis, "size": size}
    assign(period, fields, fields)
    before = MethodRecords(method.pk).charts()
    charts = [
        chart
        for (key, name), chart in before.items()
        if key == control_key(period.control) and period.analyte in ("", name)
    ]
    if not charts:
        raise Invalid(f'{method} has no chart of "{control}" {analyte}'.strip() + ".", "control")
    if period.basis == Basis.STATED:
        if len(charts) > 1:
            raise Invalid("A stated centre and s belong to one analyte. Choose it.", "analyte")
        stated = clean_record(_STATED, {"centre": centre, "s": s})
        period.centre, period.s = stated["centre"], stated["s"]
        period.analyte, period.unit = charts[0].analyte, charts[0].unit
    elif centre is not None or s is not None:
        raise Invalid(f'A centre and s go with "{BASES[Basis.STATED]}". Choose that.', "basis")
    else:
        _check_baseline(period, charts)
    audit.save(user=user, record=period, action="started", reason=period.reason)
    recompute_runs(user, reached(method.pk, before), f"{period} was started.")
    return period


@transaction.atomic
def retire_period(*, user: User, period: ControlPeriod, reason: str) -> ControlPeriod:
    """Take back a period that was started by mistake. The one before it goes on."""
    require(user, Action.APPROVE)
    period = ControlPeriod.objects.get(pk=period.pk)
    if period.retired:
        raise Conflict(f"{period} has been taken back already.")
    before = MethodRecords(period.method_id).charts()
    period.retired = True
    audit.save(user=user, record=period, action="retired", reason=needed_reason(reason))
    recompute_runs(user, reached(period.method_id, before), f"{period} was taken back.")
    return period


def _check_baseline(period: ControlPeriod, charts: list[ControlChart]) -> None:
    if period.size not in SIZES:
        raise Invalid(f"A baseline has between {SIZES[0]} and {SIZES[-1]} runs.", "size")
    if period.basis != Basis.PREVIOUS:
        return
    for chart in charts:
        earlier = sum(entry.date < period.starts for entry in chart.entries)
        if earlier < period.size:
            raise Invalid(
                f"{chart.analyte} has only {earlier} results before {period.starts}. "
                "Take fewer runs, or the first runs of the period.",
                "size",
            )
