"""Works out what the calibration step shows of a line: its fit, chart and read-back."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from budgets.charts.calibration import calibration_chart
from budgets.charts.chart import Chart
from budgets.domain.definition import Line
from budgets.domain.entries import look_up
from budgets.domain.lines import RunLine
from budgets.domain.readings import Reading, SolutionKind
from budgets.domain.run_data import RunData
from labunc.errors import Invalid
from labunc.metrology import FINDING_TITLES
from labunc.metrology.calibration import MODELS, DetectionLimits, FitSummary
from labunc.metrology.calibration.findings import line_findings
from labunc.metrology.type_a import mean


@dataclass(frozen=True)
class LineState:
    """A line's figures, or the `problem` that keeps it from being fitted."""

    name: str
    stated: bool  # a stated uncertainty takes the place of the line's
    stated_loq: float | None
    has_standards: bool
    problem: str = ""
    model: str = ""
    fit: FitSummary | None = None
    has_scatter: bool = False
    limits: DetectionLimits | None = None
    findings: tuple[tuple[str, str], ...] = ()  # title and message

    @property
    def needs_stated_figure(self) -> bool:
        return bool(self.fit) and not (self.has_scatter or self.stated)


@dataclass(frozen=True)
class ReadBack:
    """A solution as the line reads it."""

    name: str
    kind: str
    nominal: float | None
    found: float | None
    remark: str


def line_state(data: RunData, line: Line) -> LineState:
    symbol, analyte = data.definition.calibration, data.definition.lines[line.name].name
    assert symbol

    def entry(field: str) -> Any:
        found = look_up(data.layers(), symbol.name, field, analyte)
        return found.value if found else None

    read = data.line(line)
    state = LineState(
        line.name,
        stated=bool(entry("stated_percent") or entry("stated_u")),
        stated_loq=entry("loq"),
        has_standards=any(r.signals for _, r in read.in_use(SolutionKind.STANDARD)),
    )
    try:
        fit, limits = read.fit, read.limits
    except Invalid as problem:
        return replace(state, problem=str(problem))
    return replace(
        state,
        model=MODELS[fit.model],
        fit=fit.summary(),
        has_scatter=bool(fit.s),
        limits=limits,
        findings=tuple((FINDING_TITLES[one.code], one.message) for one in line_findings(fit)),
    )


def line_chart(data: RunData, line: RunLine) -> Chart:
    assert data.definition.calibration
    readings = (one.reading(line.line.name) for one in data.determinations if not one.left_out)
    found = (_found(line, reading) for reading in readings if reading and not reading.left_out)
    # A sample far off the line would squeeze the standards into a corner; it has its finding.
    samples = [x for x in found if x is not None and 0 <= x <= 1.2 * line.fit.highest]
    return calibration_chart(
        line.fit,
        data.definition.calibration.unit,
        samples=samples,
        left_out=list(_left_out(line)),
    )


def _left_out(line: RunLine) -> Iterable[tuple[float, float]]:
    for solution, reading in line.read:
        unused = solution.kind == SolutionKind.STANDARD and (solution.left_out or reading.left_out)
        if unused and reading.nominal is not None and reading.signals:
            with suppress(Invalid):
                yield reading.nominal, mean(line.responses(reading))


def read_back(line: RunLine) -> list[ReadBack]:
    unused = dict(line.unused)
    return [
        ReadBack(
            solution.name,
            SolutionKind(solution.kind).label,
            reading.nominal,
            _found(line, reading),
            f"Not used: {why}"
            if (why := solution.left_out or reading.left_out or unused.get(solution.name))
            else reading.flag,
        )
        for solution, reading in line.read
        if solution.kind != SolutionKind.OTHER
    ]


def _found(line: RunLine, reading: Reading) -> float | None:
    try:
        return line.concentration(reading)
    except Invalid:
        return None
