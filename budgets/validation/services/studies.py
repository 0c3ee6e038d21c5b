"""Entering a method's validation data. Every change recomputes the runs that it can reach."""

import datetime as dt
import json
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from django.db import transaction
from django.utils import timezone

from budgets.assembly.control_results import reached
from budgets.assembly.method_records import MethodRecords, study_data
from budgets.assembly.recompute import recompute_runs
from budgets.common.editing import assign, load_for_editing
from budgets.domain.fields import Field, Kind, Sign
from budgets.domain.validation import kinds
from budgets.domain.validation.control_entries import conversion
from budgets.domain.validation.series import Series, on_material
from budgets.models import Method, Run, Study
from labunc.accounts import audit
from labunc.accounts.models import User
from labunc.accounts.reasons import needed_reason
from labunc.accounts.roles import Action, require
from labunc.errors import Conflict, Invalid, within
from labunc.metrology.units import parse_unit

DETAILS = ("name", "reference", "simulated")
_SPIKE = Field("spike_percent", "u of the amount added", Kind.NUMBERS, sign=Sign.POSITIVE)


@transaction.atomic
def create_study(
    *, user: User, method: Method, kind: str, rows: Sequence[kinds.Row], **details: Any
) -> Study:
    """Create a study. `details` are DETAILS and those that its kind asks for."""
    require(user, Action.ENTER)
    if kind not in kinds.KINDS:
        raise Invalid(f"Choose the kind of study from: {', '.join(kinds.KINDS)}.", "kind")
    study = Study(method=method, kind=kind, authors=[user.pk])
    _fill(study, rows, details)
    with _recomputing_runs(user, study, None):
        audit.save(user=user, record=study, action="created")
    return study


@transaction.atomic
def update_study(
    *,
    user: User,
    study: Study,
    edition: int | None = None,
    rows: Sequence[kinds.Row] | None = None,
    reason: str = "",
    **details: Any,
) -> Study:
    """Change a study. `rows` replace its table, which needs a reason unless they only add to it.

    `edition` is the one that the user saw: if someone has saved since, this raises Conflict.
    """
    require(user, Action.ENTER)
    study, before = load_for_editing(user, study, edition), Study.objects.get(pk=study.pk)
    if study.retired:
        raise Conflict(f"{study} is retired. Take it back into use before you change it.")
    _fill(study, study.rows if rows is None else rows, details)
    if study.rows == before.rows and _details(study) == _details(before):
        return before
    if reason or _figures(before) - _figures(study):
        reason = needed_reason(reason)
    with _recomputing_runs(user, study, before):
        audit.save(user=user, record=study, action="changed", reason=reason)
    return study


@transaction.atomic
def retire_study(*, user: User, study: Study, reason: str, retired: bool = True) -> Study:
    """Take a study out of the method's figures, or back into them."""
    require(user, Action.ENTER)
    study, before = load_for_editing(user, study, None), Study.objects.get(pk=study.pk)
    if study.retired == retired:
        raise Conflict(f"{study} is {'retired' if retired else 'in use'} already.")
    study.retired, reason = retired, needed_reason(reason)
    with _recomputing_runs(user, study, before):
        action = "retired" if retired else "reinstated"
        audit.save(user=user, record=study, action=action, reason=reason)
    return study


def column_names(study: Study) -> list[str]:
    """List the analytes, or lines, of any version of the method, and those that the study has."""
    names: list[str] = []
    for version in study.method.versions.order_by("-number"):
        names += version.definition.lines if study.shape.by_line else version.definition.lines_of
    return list(dict.fromkeys([*names, *(name for row in study.rows for name in row["values"])]))


def _fill(study: Study, rows: object, details: dict[str, Any]) -> None:
    asked = study.shape.details
    if "spike_percent" in details:
        with within("spike_percent"):
            details = details | {"spike_percent": _SPIKE.clean(details["spike_percent"]) or []}
    assign(study, details, (*DETAILS, *asked))
    study.rows = kinds.clean_rows(study.shape, rows, column_names(study))
    parse_unit(study.unit)
    if "spike_percent" in asked and not study.spike_percent:
        raise Invalid("Give the standard uncertainty of the amount added.", "spike_percent")
    if "material" in asked:
        _check_material(study)
    calibration = study.method.latest_version.definition.calibration
    if study.kind == kinds.BLANKS and calibration and not conversion(study.unit, calibration.unit):
        raise Invalid(
            f"Give blanks as concentrations of the measured solution, as in {calibration.unit}.",
            "unit",
        )


def _check_material(study: Study) -> None:
    """Refuse a reference material that a budget could not use."""
    if study.material is None:
        raise Invalid("Choose the reference material from the register.", "material")
    records = MethodRecords(study.method_id)
    for name in dict.fromkeys(name for row in study.rows for name in row["values"]):
        series = Series(
            study_data(study), name, [row for row in study.rows if name in row["values"]]
        )
        try:
            on_material(records, study.material.code, [series], timezone.localdate())
        except Invalid as error:
            raise Invalid(str(error), "material") from None


@contextmanager
def _recomputing_runs(user: User, study: Study, before: Study | None) -> Iterator[None]:
    charts = MethodRecords(study.method_id).charts() if study.kind == kinds.CONTROL else None
    yield
    if charts is not None:
        runs = reached(study.method_id, charts)
    else:
        since = Run.objects.filter(
            version__method=study.method_id, retired=False, date__gte=_first_day(study, before)
        )
        ordered = since.order_by("date", "pk").prefetch_related("version")
        runs = [run for run in ordered if run.version.definition.reads(study.kind)]
    recompute_runs(user, runs, f'The validation data "{study}" changed.')


def _first_day(study: Study, before: Study | None) -> dt.date:
    """Return the date of the earliest changed row; runs before it are not affected."""
    old = before.rows if before else []
    kept = 0
    if before and _details(before) == _details(study):
        pairs = zip(old, study.rows, strict=False)
        kept = next((i for i, (a, b) in enumerate(pairs) if a != b), min(len(old), len(study.rows)))
    days = [row.get("date", "0001-01-01") for row in (*old[kept:], *study.rows[kept:])]
    return dt.date.fromisoformat(min(days))


def _details(study: Study) -> list[Any]:
    return [getattr(study, name) for name in (*DETAILS, *study.shape.details, "retired")]


def _figures(study: Study) -> Counter[str]:
    """Count each figure together with its unit, date and labels, to detect changed ones."""
    scale = [study.unit, study.material_id, study.spike_percent]
    return Counter(
        json.dumps([scale, row.get("date"), row.get("label"), name, figures], sort_keys=True)
        for row in study.rows
        for name, figures in row["values"].items()
    )
