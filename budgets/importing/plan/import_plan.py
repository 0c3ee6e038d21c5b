"""The import plan. Each choice in it is a cell that the user can correct."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from budgets.domain.definition import Line
from budgets.domain.lines import Fitting
from budgets.domain.readings import SolutionKind
from budgets.importers import Export, Reading, Solution
from labunc.metrology.calibration.prediction import ADDITION

SAMPLE = "sample"
KINDS = ((SAMPLE, "Sample"), *SolutionKind.choices)
OWN_CELLS = ("series", "earlier", "stated_percent", "reference", "stock_percent")
ROW_CELLS = ("name", "kind", "dilution", "left_out", "spike_of")
FITTING_CELLS = ("model", "weighting", "blank")
ALL_SERIES, EACH_SERIES = "all", "each"  # fitted as one; each for the solutions after it
CHECKS = (SolutionKind.CONTROL, SolutionKind.SPIKE)
REPLACE, ADD = "replace", "add"

Cells = dict[str, Any]  # choices of the preview, by `cell` key


class NominalSource(StrEnum):
    NONE = ""
    FILE = "the file"
    METHOD = "the run or method"
    NAMES = "their names"
    TABLE = "the table of standards"
    LAST_IMPORT = "the last import"
    USER = "you"


def cell(*path: object) -> str:
    """Make a key such as `row.3.kind`, `line.unit.Cu 63` or `nominal.3.Cu 63`."""
    return ".".join(map(str, path))


@dataclass(frozen=True)
class PlannedRow:
    index: int
    source: Solution
    name: str
    kind: str
    dilution: float | None
    left_out: str
    series: int = 1  # the calibration that it belongs to or follows
    spike_of: str = ""
    is_diluted_by_name: bool = False

    def reading(self, column: str) -> Reading | None:
        return reading_in(self.source, column)

    def signal(self, column: str) -> float:
        reading = self.reading(column)
        return (reading and reading.signal) or 0.0

    def own_dilution(self, column: str) -> float | None:
        """Return one analyte's factor, where the file gives the row's analytes different ones."""
        reading, source = self.reading(column), self.source
        if self.dilution or source.dilution or source.includes_portion or reading is None:
            return None
        return reading.dilution


@dataclass(frozen=True)
class LineMatch:
    """A line of the method and the file's column for it, which is "" if there is none."""

    line: Line
    analyte: str
    column: str = ""
    unit: str = ""  # of the file's concentrations
    factors: Mapping[str, float] = field(default_factory=dict)  # to the method's unit, by unit
    internal_standard: str = ""  # that the signals are divided by
    watched: str = ""  # the one that the batch is judged by, if they are divided by none
    fitting: Fitting = field(default_factory=Fitting)
    nominals: Mapping[int, float | None] = field(default_factory=dict)  # by row, method's unit
    nominals_from: NominalSource = NominalSource.NONE
    expected: Mapping[int, float | None] = field(default_factory=dict)  # of checks and spikes
    bare_blanks: frozenset[int] = frozenset()  # rows that were given no internal standard

    @property
    def is_addition(self) -> bool:
        return self.fitting.model == ADDITION

    def measured(self, reading: Reading) -> float | None:
        """Return the instrument's concentration before any dilution, in the method's unit."""
        if reading.measured is None:
            return None
        return reading.measured * self.factors.get(reading.measured_unit, 1)


@dataclass(frozen=True)
class TriedFit:
    """A way of fitting, and how far its concentrations lie from the instrument's."""

    fitting: Fitting
    internal_standard: str
    deviations: tuple[float, ...]  # relative, beyond the file's rounding


@dataclass(frozen=True)
class Comparison:
    """One line, calibrated as planned, beside the instrument."""

    match: LineMatch
    standards: int
    ours: Mapping[int, float] = field(default_factory=dict)  # by row
    r_squared: float | None = None
    difference: float | None = None  # the largest, in %
    suggestion: TriedFit | None = None  # the one that reproduces the instrument
    problem: str = ""
    needs_stated_u: bool = False
    typical_difference: float | None = None  # the median, in %
    multiplied: frozenset[int] = frozenset()  # rows to which the instrument applied a hidden factor


@dataclass(frozen=True)
class Plan:
    export: Export
    rows: tuple[PlannedRow, ...]
    matches: tuple[LineMatch, ...]
    comparisons: tuple[Comparison, ...]
    series_count: int
    series: str
    earlier: str  # what becomes of readings that the run has on these lines; "" if it has none
    stated_percent: float | None  # the calibration's relative u, where the file cannot give it
    reference: str
    stock_percent: float | None = None  # the relative u that all standards share
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()  # the user has to confirm these
    problems: tuple[str, ...] = ()  # these have to be mended
    # By key, the doubts that every file of this kind would raise.
    habits: Mapping[str, str] = field(default_factory=dict)

    @property
    def matched(self) -> list[LineMatch]:
        return [match for match in self.matches if match.column]

    @property
    def standards(self) -> list[PlannedRow]:
        return standards_among(self.rows)

    @property
    def samples(self) -> set[str]:
        return {row.name for row in self.rows if row.kind == SAMPLE and not row.left_out}

    @property
    def checks(self) -> list[PlannedRow]:
        return [row for row in self.rows if row.kind in CHECKS and not row.left_out]

    def cells(self) -> Cells:
        cells: Cells = {name: getattr(self, name) for name in OWN_CELLS}
        for row in self.rows:
            cells |= {cell("row", row.index, name): getattr(row, name) for name in ROW_CELLS}
        for match in self.matches:
            own = {name: getattr(match, name) for name in ("column", "unit", "internal_standard")}
            own |= {name: getattr(match.fitting, name) for name in FITTING_CELLS}
            cells |= {cell("line", name, match.line.name): value for name, value in own.items()}
            nominals = {**match.nominals, **match.expected}
            cells |= {cell("nominal", i, match.line.name): x for i, x in nominals.items()}
        return cells

    def suggested_cells(self) -> Cells:
        """Return the corrections that accept every suggested fit."""
        cells: Cells = {}
        for comparison in self.comparisons:
            if trial := comparison.suggestion:
                own = {name: getattr(trial.fitting, name) for name in FITTING_CELLS}
                own["internal_standard"] = trial.internal_standard
                cells |= {cell("line", n, comparison.match.line.name): v for n, v in own.items()}
        return cells


def standards_among(rows: tuple[PlannedRow, ...]) -> list[PlannedRow]:
    return [row for row in rows if row.kind == SolutionKind.STANDARD and not row.left_out]


def reading_in(solution: Solution, column: str) -> Reading | None:
    """Return the solution's reading, unless it has neither a figure nor a flag."""
    reading = solution.readings.get(column)
    return reading if reading and (reading.has_figure or reading.flag) else None
