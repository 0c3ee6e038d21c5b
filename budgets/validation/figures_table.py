"""A method's validation figures as text, the same on its page and in its report."""

from dataclasses import dataclass

from budgets.charts.chart import in_unit
from budgets.domain.definition import Definition, Line
from budgets.models import Method
from budgets.validation import figures
from labunc.metrology.statement import figure, percent_number, significant

NOTES = (
    "Precision is the RSD of one result between runs, and sampling the pooled RSD of duplicates.",
    "Trueness and recovery are the mean found, in per cent of the reference value.",
    "LOD and LOQ are 3 and 10 times the standard deviation of the blanks.",
)


@dataclass(frozen=True)
class FigureText:
    text: str
    basis: str = ""
    simulated: bool = False

    def __str__(self) -> str:
        said = ", ".join(filter(None, (self.basis, "simulated" if self.simulated else "")))
        return f"{self.text} ({said})" if said else self.text


@dataclass(frozen=True)
class ValidationTable:
    """The validation figures, with a row for each analyte and no empty columns."""

    headings: list[str]
    cells: list[list[list[FigureText]]]
    notes: tuple[str, ...] = NOTES

    @property
    def rows(self) -> list[list[str]]:
        return [["; ".join(map(str, cell)) for cell in row] for row in self.cells]

    @property
    def simulated(self) -> bool:
        return any(shown.simulated for row in self.cells for cell in row for shown in cell)


def validation_table(method: Method, definition: Definition | None = None) -> ValidationTable:
    definition = definition or method.version_in_force.definition
    unit = figures.concentration_unit(definition)
    headings = [
        "Analyte",
        "Precision (%)",
        "Sampling (%)",
        "Trueness, reference material (%)",
        "Trueness, proficiency test (%)",
        "Recovery of spikes (%)",
        *(in_unit(name, unit) for name in ("Range", "LOD", "LOQ")),
    ]
    rows = [_row(one) for one in figures.validation_figures(method, definition)]
    filled = [index for index in range(len(headings)) if any(row[index] for row in rows)]
    return ValidationTable(
        [headings[i] for i in filled], [[row[i] for i in filled] for row in rows]
    )


def _row(one: figures.AnalyteFigures) -> list[list[FigureText]]:
    shares = (one.precision, one.sampling, one.on_materials, one.in_proficiency_tests, one.recovery)
    ranges, lods, loqs = [], [], []
    for of_line in one.lines:
        line = of_line.line
        if text := _range(line):
            ranges.append(FigureText(text, "" if line.name == one.analyte else line.name))
        named = line.name if len(one.lines) > 1 else ""
        lods += _limit(of_line.lod, named)
        loqs += _limit(of_line.loq, named)
    in_per_cent = [[_shown(part, percent_number(part.value)) for part in parts] for parts in shares]
    return [[FigureText(one.analyte)], *in_per_cent, ranges, lods, loqs]


def _shown(part: figures.Figure, text: str, line: str = "") -> FigureText:
    basis = ", ".join(filter(None, (line, part.basis)))
    return FigureText("none" if part.value is None else text, basis, part.simulated)


def _limit(part: figures.Figure | None, line: str) -> list[FigureText]:
    if part is None:
        return []
    text = (
        figure(part.value) if isinstance(part, figures.StatedFigure) else significant(part.value, 2)
    )
    return [_shown(part, text, line)]


def _range(line: Line) -> str:
    low = min(line.standards, default=None) if line.low is None else line.low
    high = max(line.standards, default=None) if line.high is None else line.high
    if high is None:
        return "" if low is None else f"from {figure(low)}"
    return f"up to {figure(high)}" if low is None else f"{figure(low)} to {figure(high)}"
