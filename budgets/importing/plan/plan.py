"""What an import would do. Every choice in it is a cell that the user can correct."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from budgets.domain.definition import Line
from budgets.domain.lines import Fitting
from budgets.domain.readings import SolutionKind
from budgets.importers import Export, Reading, Solution

SAMPLE = "sample"
KINDS = ((SAMPLE, "Sample"), *SolutionKind.choices)
OWN_CELLS = ("series", "earlier", "stated_percent", "reference")
ROW_CELLS = ("name", "kind", "dilution", "left_out")
FITTING_CELLS = ("model", "weighting", "blank")
ALL_SERIES = "all"
REPLACE, ADD = "replace", "add"

Cells = Mapping[str, Any]


def cell(*path: object) -> str:
    """`row.3.kind`, `line.unit.Cu 63`, `nominal.3.Cu 63`, or one of OWN_CELLS."""
    return ".".join(map(str, path))


@dataclass(frozen=True)
class Row:
    index: int
    source: Solution
    name: str
    kind: str
    dilution: float | None
    left_out: str

    def reading(self, column: str) -> Reading | None:
        reading = self.source.readings.get(column)
        return reading if reading and (reading.has_figure or reading.flag) else None


@dataclass(frozen=True)
class Feed:
    """Where a line of the method gets its readings. `column` is "" if the file has none for it."""

    line: Line
    analyte: str
    column: str = ""
    unit: str = ""  # of the file's concentrations
    factors: Mapping[str, float] = field(default_factory=dict)  # to the method's unit, by unit
    internal_standard: str = ""
    fitting: Fitting = field(default_factory=Fitting)
    nominals: Mapping[int, float | None] = field(default_factory=dict)  # by row, method's unit
    nominals_from: str = ""

    def measured(self, reading: Reading) -> float | None:
        """The instrument's concentration before any dilution, in the method's unit."""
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

    feed: Feed
    standards: int
    ours: Mapping[int, float] = field(default_factory=dict)  # by row
    r_squared: float | None = None
    difference: float | None = None  # the largest, in %
    suggestion: TriedFit | None = None  # the one that reproduces the instrument
    problem: str = ""
    needs_stated_u: bool = False


@dataclass(frozen=True)
class Plan:
    export: Export
    rows: tuple[Row, ...]
    feeds: tuple[Feed, ...]
    comparisons: tuple[Comparison, ...]
    series_count: int
    series: str
    earlier: str  # what becomes of readings that the run has on these lines; "" if it has none
    stated_percent: float | None  # the calibration's relative u, where the file cannot give it
    reference: str
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()  # the user has to confirm these
    problems: tuple[str, ...] = ()  # these have to be mended

    @property
    def fed(self) -> list[Feed]:
        return [feed for feed in self.feeds if feed.column]

    @property
    def standards(self) -> list[Row]:
        return standards_among(self.rows)

    def cells(self) -> dict[str, Any]:
        cells: dict[str, Any] = {name: getattr(self, name) for name in OWN_CELLS}
        for row in self.rows:
            cells |= {cell("row", row.index, name): getattr(row, name) for name in ROW_CELLS}
        for feed in self.feeds:
            own = {name: getattr(feed, name) for name in ("column", "unit", "internal_standard")}
            own |= {name: getattr(feed.fitting, name) for name in FITTING_CELLS}
            cells |= {cell("line", name, feed.line.name): value for name, value in own.items()}
            cells |= {cell("nominal", i, feed.line.name): x for i, x in feed.nominals.items()}
        return cells

    def suggested_cells(self) -> dict[str, Any]:
        """The corrections that would take up every suggestion."""
        cells: dict[str, Any] = {}
        for comparison in self.comparisons:
            if trial := comparison.suggestion:
                own = {name: getattr(trial.fitting, name) for name in FITTING_CELLS}
                own["internal_standard"] = trial.internal_standard
                cells |= {cell("line", n, comparison.feed.line.name): v for n, v in own.items()}
        return cells


def standards_among(rows: tuple[Row, ...]) -> list[Row]:
    return [row for row in rows if row.kind == SolutionKind.STANDARD and not row.left_out]
