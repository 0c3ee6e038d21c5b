"""The part of `labunc verify` that recomputes the control results, which have no audit events."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from django.db.models import Q

from budgets.assembly import load
from budgets.assembly.assessment import last_learned_by
from budgets.assembly.method_records import Charts, MethodRecords
from budgets.domain.controls import controls_of
from budgets.domain.readings import SolutionKind
from budgets.domain.validation.control_entries import control_key
from budgets.models import ControlResult, Run, Solution
from labunc.accounts.verification import UNREADABLE, Checked, Report, unreported

DAMAGED = (*UNREADABLE, LookupError, ArithmeticError)


def check_control_results(report: Report = unreported) -> Checked:
    """Work each run's control results out from its readings, and judge them on their charts."""
    controls = Solution.objects.filter(kind=SolutionKind.CONTROL)
    runs = Run.objects.filter(
        Q(pk__in=controls.values("run")) | Q(pk__in=ControlResult.objects.values("run"))
    )
    ids = list(runs.order_by("version__method", "pk").values_list("pk", flat=True))
    result = Checked("control results", ControlResult.objects.count())
    charts: dict[int, Charts] = {}
    for done, pk in enumerate(ids):
        report(done, len(ids), "Recomputing the control results")
        try:
            run = Run.objects.select_related("version__method", "analyser").get(pk=pk)
            if (method := run.version.method_id) not in charts:
                charts = {method: MethodRecords(method).charts()}
            faults = list(_faults(run, charts[method]))
        except DAMAGED:
            faults = ["its control results, or others on their charts, cannot be read."]
        code = runs.values_list("code", flat=True).get(pk=pk) if faults else ""
        result.problems += [f'The run "{code}" (id {pk}): {fault}' for fault in faults]
    return result


def _faults(run: Run, charts: Charts) -> Iterator[str]:
    controls = controls_of(replace(load(run), learned=last_learned_by(run)))
    fresh = {} if run.retired else dict(controls.results)
    for stored in run.control_results.order_by("pk"):
        named, results = f'the control "{stored.control}"', fresh.pop(stored.control, None)
        if results is None:
            yield f"a result of {named} was added outside labunc."
            continue
        for analyte in _differing(stored.results, results):
            yield (
                f"{analyte} in {named} is stored as {stored.results.get(analyte, 'nothing')}, "
                f"but its readings give {results.get(analyte, 'nothing')}."
            )
        expected = {
            "method_id": run.version.method_id,
            "date": run.date,
            "key": control_key(stored.control),
            "unit": controls.unit,
            "simulated": run.simulated,
        }
        if changed := [name for name, value in expected.items() if getattr(stored, name) != value]:
            yield f"the result of {named} was changed outside labunc: {', '.join(changed)}."
        elif stored.broken != _out_of_control(stored, charts):
            yield f"the verdict that is stored for {named} is not the one that its chart gives."
    for control in fresh:
        yield f'the result of the control "{control}" was removed outside labunc.'


def _differing(
    stored: Mapping[str, Sequence[float]], fresh: Mapping[str, Sequence[float]]
) -> Iterator[str]:
    """Name the analytes that differ by more than another processor's rounding."""
    for analyte in {**fresh, **stored}:
        old, new = stored.get(analyte, ()), fresh.get(analyte, ())
        if len(old) != len(new) or not all(
            math.isclose(a, b, rel_tol=1e-7, abs_tol=1e-15) for a, b in zip(old, new, strict=True)
        ):
            yield analyte


def _out_of_control(stored: ControlResult, charts: Charts) -> list[str] | None:
    broken = []
    for analyte in sorted(stored.results):
        chart = charts.get((stored.key, analyte))
        point = chart.point_at((stored.date, stored.run_id)) if chart else None
        if point and point.broken:
            broken.append(analyte)
    return broken or None
