"""Keeping the control charts in step with the runs. For other services to call."""

from typing import Any

from budgets.assembly.method_records import Charts, MethodRecords
from budgets.domain.controls import controls_of
from budgets.domain.run_data import RunData
from budgets.domain.validation import kinds
from budgets.domain.validation.control_entries import Place, control_key
from budgets.models import ControlResult, Run

_CHARTED = ("date", "control", "unit", "simulated", "results")


def store_control_results(run: Run, data: RunData | None) -> list[Run]:
    """Store a run's control results, and return the other runs that this changes.

    A retired run has no `data`.
    """
    fresh = _results(data) if data else []
    stored = list(run.control_results.order_by("pk"))
    if _columns(fresh, *_CHARTED, "broken") == _columns(stored, *_CHARTED, "broken"):
        return []
    method_id, since = run.version.method_id, min(one.date for one in (*fresh, *stored))
    others = Run.objects.filter(version__method=method_id, date__gte=since).exclude(pk=run.pk)
    moved = _columns(fresh, *_CHARTED) != _columns(stored, *_CHARTED)
    before = MethodRecords(method_id).charts() if moved and others.exists() else None
    run.control_results.all().delete()
    ControlResult.objects.bulk_create(fresh)
    return [] if before is None else [one for one in reached(method_id, before) if one != run]


def reached(method_id: int, before: Charts) -> list[Run]:
    """The runs whose verdict or precision is no longer what it was on the charts `before`."""
    after = MethodRecords(method_id).charts()
    changed = [key for key in before.keys() | after.keys() if before.get(key) != after.get(key)]
    if not changed:
        return []
    runs = Run.objects.filter(version__method=method_id, retired=False).order_by("date", "pk")
    found = []
    for run in runs.defer("entries").prefetch_related("version"):
        place, reads = (run.date, run.pk), run.version.definition.reads(kinds.CONTROL)
        if any(
            _taken_from_chart(before, key, place, reads)
            != _taken_from_chart(after, key, place, reads)
            for key in changed
        ):
            found.append(run)
    return found


def _taken_from_chart(
    charts: Charts, key: tuple[str, str], place: Place, precision: bool
) -> object:
    """All that a run's budgets take from a chart."""
    chart = charts.get(key)
    if chart is None or place < chart.entries[0].place:
        return None
    point = chart.point_at(place)
    verdict = point if point and point.broken else None
    if not (verdict or precision):
        return None
    return chart.control, chart.unit, verdict, precision and chart.precision_baseline_at(place)


def _results(data: RunData) -> list[ControlResult]:
    run, controls = data.run, controls_of(data)
    broken: dict[str, list[str]] = {}
    for analyte in data.definition.analytes:
        for chart, _ in controls.broken(analyte.name):
            broken.setdefault(control_key(chart.control), []).append(analyte.name)
    return [
        ControlResult(
            run_id=run.pk,
            method_id=run.method_id,
            date=run.date,
            key=control_key(control),
            control=control,
            unit=controls.unit,
            simulated=run.simulated,
            results=results,
            broken=sorted(broken.get(control_key(control), ())) or None,
        )
        for control, results in controls.results.items()
    ]


def _columns(results: list[ControlResult], *names: str) -> list[list[Any]]:
    return [[getattr(result, name) for name in names] for result in results]
