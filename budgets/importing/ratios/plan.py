"""The plan of an isotope dilution import. Each choice in it is a cell that the user can correct."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from budgets.domain.definition import Definition, Symbol
from budgets.domain.fields import Field, Kind, Sign
from budgets.importers import Export, Solution
from budgets.importing.plan.corrections import require_among
from budgets.importing.plan.import_plan import Cells, cell
from budgets.importing.ratios.columns import RatioColumn
from budgets.importing.ratios.roles import (
    NOT_READ,
    OF_SAMPLE,
    OTHER,
    REFERENCE,
    TAKES,
    WEIGHINGS,
    roles_of,
)
from labunc.errors import within
from labunc.metrology.type_a import mean, standard_deviation
from labunc.wording import quoted

ROW_CELLS = ("role", "sample", "portion", *WEIGHINGS, "left_out")
RATIO_CELLS = ("isotopes", "certified", "certified_u", "spike")


@dataclass(frozen=True)
class RatioRow:
    index: int
    source: Solution
    role: str  # "" until it is known
    sample: str
    portion: float | None  # an unspiked sample without one serves all the portions
    left_out: str
    mass: float | None = None  # in g, as are the next three
    spike: float | None = None
    wet: float | None = None
    dry: float | None = None

    @property
    def is_used(self) -> bool:
        return not self.left_out and self.role not in ("", OTHER)


@dataclass(frozen=True)
class NeededRatio:
    """One ratio of one analyte that the method needs. `ratio` is a key of RATIOS."""

    analyte: str
    ratio: str
    isotopes: str  # a column's name, NOT_READ, or "" until it is known
    certified: float | None  # of the mass-bias standard
    certified_u: float | None
    spike: float | None  # the spike's certified ratio

    @property
    def cell_names(self) -> tuple[str, ...]:
        return RATIO_CELLS if self.ratio == REFERENCE else RATIO_CELLS[:-1]

    def cell(self, name: str) -> str:
        return cell("ratio", name, self.ratio, self.analyte)


@dataclass(frozen=True)
class Figure:
    """An entry that the import makes: of a sample's portion or, with no sample, of the run."""

    symbol: Symbol
    field: str
    analyte: str
    value: Any  # None removes an earlier one
    sample: str = ""
    portion: int = 0

    @property
    def heading(self) -> str:
        return self.symbol.fields[self.field].heading

    @property
    def readings(self) -> list[float]:
        return self.value if isinstance(self.value, list) else [self.value]

    @property
    def mean(self) -> float:
        return mean(self.readings)

    @property
    def rsd_percent(self) -> float | None:
        return 100 * standard_deviation(self.readings) / self.mean if self.readings[1:] else None


@dataclass(frozen=True)
class RatioPlan:
    export: Export
    definition: Definition
    rows: tuple[RatioRow, ...]
    ratios: tuple[NeededRatio, ...]
    takes: Mapping[str, str]  # by symbol: a key of TAKES, NOT_READ, or "" until it is known
    columns: Mapping[str, RatioColumn]
    figures: tuple[Figure, ...] = ()
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()  # the user has to confirm these
    problems: tuple[str, ...] = ()  # these have to be mended
    # An import of ratios fits no line, so it has none to compare and no fit to suggest.
    comparisons: tuple[()] = ()
    suggested_cells: Cells = field(default_factory=dict)

    @property
    def samples(self) -> set[str]:
        return {row.sample for row in self.rows if row.is_used and row.role in OF_SAMPLE}

    @property
    def symbols(self) -> list[Symbol]:
        return [symbol for symbol in self.definition.symbols if symbol.name in self.takes]

    def cells(self) -> Cells:
        cells: Cells = {cell("symbol", name): take for name, take in self.takes.items()}
        for row in self.rows:
            cells |= {cell("row", row.index, name): getattr(row, name) for name in ROW_CELLS}
        for one in self.ratios:
            cells |= {one.cell(name): getattr(one, name) for name in one.cell_names}
        return cells

    def checked_cells(self, cells: Cells) -> Cells:
        """Validate cells that a program sent, and return those that differ from the plan."""
        shown, checked = self.cells(), {}
        for key, raw in cells.items():
            with within(key, quoted(key)):
                require_among(shown, key)
                if raw != shown[key]:
                    value = self.field_of(key).clean(raw)
                    checked[key] = "" if value is None and isinstance(shown[key], str) else value
        return checked

    def field_of(self, key: str) -> Field:
        """Describe what a cell may hold."""
        group, first, *rest = key.split(".")
        name = rest[0] if group == "row" else first
        if group == "symbol":
            source = next(symbol.source for symbol in self.symbols if symbol.name == name)
            return _choice({**TAKES[source], NOT_READ: "Not from the file"})
        if name == "role":
            return _choice(roles_of(self.definition))
        if name == "isotopes":
            return _choice({**{one: one for one in self.columns}, NOT_READ: "Not from the file"})
        if name in ("sample", "left_out"):
            return Field(name, name, Kind.TEXT)
        return Field(name, name, sign=Sign.NOT_NEGATIVE if name == "certified_u" else Sign.POSITIVE)


def _choice(labels: Mapping[str, str]) -> Field:
    return Field("choice", "Choice", Kind.CHOICE, choices=tuple(labels.items()))
