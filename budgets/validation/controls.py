"""A run's control solutions on the method's charts."""

from collections import defaultdict
from functools import cached_property
from math import inf
from typing import TYPE_CHECKING

from budgets.readings import SolutionKind
from budgets.validation.control_charts import ControlChart, Entry, Place, Point, control_key
from labunc.errors import Invalid
from labunc.metrology.document import Finding
from labunc.metrology.statement import interval_text, significant, with_unit

if TYPE_CHECKING:
    from budgets.run_data import RunData


class RunControls:
    def __init__(self, data: "RunData") -> None:
        self.data = data
        self.place: Place = (data.run.date, data.run.pk or inf)
        calibration = data.definition.calibration
        self.unit = calibration.unit if calibration else ""

    @cached_property
    def results(self) -> dict[str, dict[str, list[float]]]:
        """By control and analyte. What is left out, or gave no figure, is not charted."""
        names: dict[str, str] = {}
        results: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
        for solution in self.data.solutions:
            if solution.kind != SolutionKind.CONTROL or solution.left_out:
                continue
            name = names.setdefault(control_key(solution.name), solution.name)
            for analyte in self.data.definition.analytes:
                line = self.data.line_for(solution, analyte)
                reading = solution.reading(line.line.name)
                if reading is None or reading.left_out:
                    continue
                try:
                    result = line.concentration(reading)
                except Invalid:
                    continue
                results[name][analyte.name].append(float(result))
        return {name: dict(found) for name, found in results.items()}

    def charts(self, analyte: str) -> list[ControlChart]:
        """Those that had begun by this run."""
        return self.data.once(("control charts", analyte), lambda: self._charts(analyte))

    def broken(self, analyte: str) -> list[tuple[ControlChart, Point]]:
        charts = self.charts(analyte) if self.results else []
        points = ((chart, chart.point_at(self.place)) for chart in charts)
        return [(chart, point) for chart, point in points if point and point.broken]

    def findings(self, analyte: str) -> list[Finding]:
        return self.data.once(
            ("control findings", analyte),
            lambda: [_out_of_control(chart, point) for chart, point in self.broken(analyte)],
        )

    def _charts(self, analyte: str) -> list[ControlChart]:
        run = self.data.run
        own = [
            (control, name, self.unit, Entry(self.place, first, tuple(repeats), run.simulated))
            for control, found in self.results.items()
            for name, (first, *repeats) in found.items()
        ]
        charts = self.data.records.charts(run.pk, own, only=analyte).values()
        return [chart for chart in charts if chart.entries[0].place <= self.place]


def _out_of_control(chart: ControlChart, point: Point) -> Finding:
    assert point.limits
    results = (point.entry.result, *point.entry.repeats[:20])
    found = with_unit("; ".join(significant(result, 4) for result in results), chart.unit)
    action = interval_text(point.limits.action, point.limits.s / 10, chart.unit)
    return Finding(
        "out-of-control",
        f'The control "{chart.control}" gave {found} of {chart.analyte} in this run, with action '
        f"limits of {action}: {point.reason}. The method may not have worked as it did when its "
        "uncertainty was found. Find the cause and measure again, or say why the results stand.",
    )
