"""Several results side by side: the elements of one sample, or one element in many samples."""

from collections.abc import Sequence
from dataclasses import dataclass

from budgets.charts.colours import input_colours
from labunc.metrology.statement import NO_FIGURE, percent


@dataclass(frozen=True)
class Share:
    name: str
    label: str
    source: str
    contribution: float
    percent: float


@dataclass(frozen=True)
class Outcome:
    """A stored result under a `label`, such as its analyte or its sample."""

    label: str
    value: float
    u: float
    U: float
    unit: str
    statement: str
    shares: Sequence[Share]
    below_loq: bool = False
    href: str = ""

    def relative(self, uncertainty: float) -> float | None:
        """In per cent of the result."""
        return 100 * uncertainty / abs(self.value) if self.value else None

    @property
    def u_percent(self) -> float | None:
        return self.relative(self.u)

    @property
    def U_percent(self) -> float | None:
        return self.relative(self.U)

    @property
    def covariance_percent(self) -> float | None:
        """What the inputs' shares leave of the whole, unless that is only rounding."""
        rest = 100 - sum(share.percent for share in self.shares)
        return rest if self.u and abs(rest) >= 0.05 else None

    @property
    def reported(self) -> str:
        return f"< LOQ, found {self.statement}" if self.below_loq else self.statement


@dataclass(frozen=True)
class Column:
    name: str
    label: str
    source: str
    colour: str

    @property
    def title(self) -> str:
        return f"{self.label}, {self.name}" if self.label else self.name


@dataclass(frozen=True)
class Cell:
    colour: str
    u_percent: float | None  # the contribution, relative to the result
    percent: float  # of the variance

    @property
    def fill(self) -> str:
        """The share as the length of a bar."""
        return f"{min(self.percent, 100):.1f}%"


@dataclass(frozen=True)
class Row:
    outcome: Outcome
    cells: list[Cell | None]  # None where the result has no such uncertain input


@dataclass(frozen=True)
class SourceTable:
    """Results × sources, as the paper study prints them."""

    columns: list[Column]
    rows: list[Row]

    @property
    def has_covariance(self) -> bool:
        return any(row.outcome.covariance_percent is not None for row in self.rows)

    def share_texts(self, row: Row) -> list[str]:
        texts = [percent(cell.percent) if cell else NO_FIGURE for cell in row.cells]
        return texts + [percent(row.outcome.covariance_percent)] * self.has_covariance


def source_table(outcomes: Sequence[Outcome]) -> SourceTable:
    """A column for each input that contributes to any result.

    Give it results of one method: another method may mean something else by the same symbol.
    """
    inputs = {share.name: share for outcome in outcomes for share in outcome.shares}
    colours = input_colours((share.name, share.source) for share in inputs.values())
    uncertain = {s.name for outcome in outcomes for s in outcome.shares if s.contribution}
    columns = [
        Column(name, "" if share.label == name else share.label, share.source, colours[name])
        for name, share in inputs.items()
        if name in uncertain
    ]

    def row(outcome: Outcome) -> Row:
        cells = {
            s.name: Cell(colours[s.name], outcome.relative(s.contribution), s.percent)
            for s in outcome.shares
            if s.contribution
        }
        return Row(outcome, [cells.get(column.name) for column in columns])

    return SourceTable(columns, [row(outcome) for outcome in outcomes])
