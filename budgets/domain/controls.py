"""A run's control solutions on the method's charts."""

from contextlib import suppress
from functools import cached_property
from math import inf

from budgets.domain.readings import SolutionKind
from budgets.domain.records import SolutionData
from budgets.domain.run_data import RunData
from budgets.domain.validation.control_charts import ControlChart, Point
from budgets.domain.validation.control_entries import Occasion, Place, control_key
from labunc.errors import Invalid
from labunc.metrology.document import Finding
from labunc.metrology.statement import interval_text, significant, with_unit


class RunControls:
    def __init__(self, data: RunData) -> None:
        self.data = data
        self.place: Place = (data.run.date, data.run.pk or inf)
        calibration = data.definition.calibration
        self.unit = calibration.unit if calibration else ""

    @cached_property
    def results(self) -> dict[str, dict[str, list[float]]]:
        """The controls' concentrations, by control and analyte, without those left out."""
        results: dict[str, dict[str, list[float]]] = {name: {} for name, _ in self._solutions}
        for analyte in self.data.definition.analytes:
            for name, found in self._results_of(analyte.name).items():
                results[name][analyte.name] = found
        return {name: found for name, found in results.items() if found}

    def charts(self, analyte: str) -> list[ControlChart]:
        """The analyte's control charts that had begun by this run."""
        return self.data.once(("control charts", analyte), lambda: self._charts(analyte))

    def broken(self, analyte: str) -> list[tuple[ControlChart, Point]]:
        charts = self.charts(analyte) if self._results_of(analyte) else []
        points = ((chart, chart.point_at(self.place)) for chart in charts)
        return [(chart, point) for chart, point in points if point and point.broken]

    def findings(self, analyte: str) -> list[Finding]:
        return self.data.once(
            ("control findings", analyte),
            lambda: [_out_of_control(chart, point) for chart, point in self.broken(analyte)],
        )

    @cached_property
    def _solutions(self) -> list[tuple[str, SolutionData]]:
        """The control solutions, each with its control's name as first written in the run."""
        names: dict[str, str] = {}
        return [
            (names.setdefault(control_key(solution.name), solution.name), solution)
            for solution in self.data.solutions
            if solution.kind == SolutionKind.CONTROL and not solution.left_out
        ]

    def _results_of(self, analyte: str) -> dict[str, list[float]]:
        """One analyte's results by control, without fitting the other analytes' lines."""
        return self.data.once(("control results", analyte), lambda: self._read(analyte))

    def _read(self, name: str) -> dict[str, list[float]]:
        analyte = next(one for one in self.data.definition.analytes if one.name == name)
        results: dict[str, list[float]] = {control: [] for control, _ in self._solutions}
        for control, solution in self._solutions:
            line = self.data.line_for(solution, analyte)
            reading = solution.reading(line.line.name)
            if reading is not None and not reading.left_out:
                with suppress(Invalid):
                    results[control].append(float(line.concentration(reading)))
        return {control: found for control, found in results.items() if found}

    def _charts(self, analyte: str) -> list[ControlChart]:
        run = self.data.run
        own = [
            Occasion(self.place, control, self.unit, {analyte: found}, run.simulated)
            for control, found in self._results_of(analyte).items()
        ]
        charts = self.data.records.charts(run.pk, own, only=analyte).values()
        return [chart for chart in charts if chart.entries[0].place <= self.place]


def controls_of(data: RunData) -> RunControls:
    return data.once("controls", lambda: RunControls(data))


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
