"""Works out what the calibration step shows of a line: its fit, chart and read-back."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from budgets.charts.calibration import calibration_chart
from budgets.charts.chart import Chart
from budgets.domain.definition import Line
from budgets.domain.entries import look_up
from budgets.domain.level_line import LevelLine
from budgets.domain.lines import RunLine
from budgets.domain.quantification import limit_of
from budgets.domain.readings import SolutionKind
from budgets.domain.run_data import RunData
from labunc.errors import Invalid
from labunc.metrology.calibration import MODELS, DetectionLimits, FitSummary
from labunc.metrology.calibration.findings import line_findings
from labunc.metrology.type_a import mean


@dataclass(frozen=True)
class LineState:
    """A line's figures, or the `problem` that keeps it from being fitted."""

    name: str
    stated: bool  # a stated uncertainty takes the place of the line's
    has_standards: bool
    number: int  # which of the line's calibrations in the run this is, if it has several
    line: RunLine
    problem: str = ""
    model: str = ""
    fit: FitSummary | None = None
    has_scatter: bool = False
    limits: DetectionLimits | None = None
    findings: tuple[tuple[str, str], ...] = ()  # code and message

    @property
    def needs_stated_figure(self) -> bool:
        return bool(self.fit) and not (self.has_scatter or self.stated)

    @property
    def off(self) -> list[tuple[str, str]]:
        """The standards that labunc left out because they lie off the line, with the reason."""
        off = self.line.off if isinstance(self.line, LevelLine) else ()
        return [(point.name, reason) for point, reason in off]

    @property
    def needs_a_look(self) -> bool:
        unfitted = self.problem and self.has_standards
        return bool(self.findings or self.off or self.needs_stated_figure or unfitted)


@dataclass(frozen=True)
class ReadBack:
    """A solution as the line reads it."""

    name: str
    kind: str
    nominal: float | None
    found: float | None
    remark: str

    @property
    def recovery(self) -> float | None:
        """In per cent. A spike's nominal is only what was added, so it has none here."""
        if not self.nominal or self.found is None or self.kind == SolutionKind.SPIKE.label:
            return None
        return 100 * self.found / self.nominal


def line_states(data: RunData, line: Line) -> list[LineState]:
    """One for each of the run's calibrations of this line."""
    series = list(data.calibrations(line))
    return [
        _state(data, data.line(line, one), number if len(series) > 1 else 0)
        for number, one in enumerate(series, start=1)
    ]


def _state(data: RunData, read: RunLine, number: int) -> LineState:
    line = read.line
    symbol, analyte = data.definition.calibration, data.definition.lines[line.name].name
    assert symbol

    def entry(field: str) -> Any:
        found = look_up(data.layers(), symbol.name, field, analyte)
        return found.value if found else None

    limit = limit_of(data, read)
    state = LineState(
        line.name,
        stated=bool(entry("stated_percent") or entry("stated_u")),
        has_standards=any(r.signals for _, r in read.in_use(SolutionKind.STANDARD)),
        number=number,
        line=read,
        limits=limit.limits if limit else None,
    )
    try:
        fit = read.fit
    except Invalid as problem:
        return replace(state, problem=str(problem))
    return replace(
        state,
        model=MODELS[fit.model],
        fit=fit.summary(),
        has_scatter=bool(fit.s) and (symbol.as_in_study or isinstance(read, LevelLine)),
        findings=tuple((one.code, one.message) for one in line_findings(fit)),
    )


def line_chart(data: RunData, line: RunLine) -> Chart:
    assert data.definition.calibration
    served = (one for one in data.determinations if data.line(line.line, one.series) is line)
    found = (line.found(one.reading_in_use(line.line.name)) for one in served)
    # A sample far off the line would squeeze the standards into a corner; it has its finding.
    samples = [x for x in found if x is not None and 0 <= x <= 1.2 * line.fit.highest]
    return calibration_chart(
        line.fit,
        data.definition.calibration.unit,
        samples=samples,
        left_out=list(_left_out(line)),
    )


def _left_out(line: RunLine) -> Iterable[tuple[float, float]]:
    for point, _ in line.off if isinstance(line, LevelLine) else ():
        yield point.nominal, mean(point.responses)
    for solution, reading in line.read:
        unused = solution.kind == SolutionKind.STANDARD and (solution.left_out or reading.left_out)
        if unused and reading.nominal is not None and reading.signals:
            with suppress(Invalid):
                yield reading.nominal, mean(line.responses(reading))


def read_back(line: RunLine) -> list[ReadBack]:
    unused = dict(line.unused)
    # The stock's certificate and the pipettes' volumes may have moved a standard's nominal.
    made = {id(point.reading): point.nominal for point in line.standards}
    return [
        ReadBack(
            solution.name,
            SolutionKind(solution.kind).label,
            made.get(id(reading), reading.nominal),
            line.found(reading),
            f"Not used: {why}"
            if (why := solution.left_out or reading.left_out or unused.get(solution.name))
            else reading.flag,
        )
        for solution, reading in line.read
        if solution.kind != SolutionKind.OTHER
    ]
