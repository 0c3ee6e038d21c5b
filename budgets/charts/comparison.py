"""Several results side by side: the elements of one sample, or one element in many samples."""

from collections.abc import Sequence
from dataclasses import dataclass

from budgets.charts.colours import input_colours
from labunc.metrology.results import percent_of
from labunc.metrology.statement import NO_FIGURE, below_limit, percent


@dataclass(frozen=True)
class Share:
    name: str
    label: str
    source: str
    contribution: float
    percent: float


@dataclass(frozen=True)
class Summary:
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
    loq: float | None = None
    held_back: bool = False

    def relative(self, uncertainty: float) -> float | None:
        """A figure in per cent of the result."""
        return percent_of(uncertainty, self.value)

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
        if self.held_back:
            return "held back"
        if self.below_loq:
            return f"{below_limit(self.loq, self.unit)}, found {self.statement}"
        return self.statement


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
    column: Column
    u_percent: float | None  # the contribution, relative to the result
    percent: float  # of the variance


@dataclass(frozen=True)
class SourceRow:
    result: Summary
    cells: list[Cell | None]  # None where the result has no such uncertain input

    @property
    def largest(self) -> Cell | None:
        return max(filter(None, self.cells), key=lambda cell: cell.percent, default=None)


@dataclass(frozen=True)
class SourceTable:
    """Results × sources, as the paper study prints them."""

    columns: list[Column]
    rows: list[SourceRow]

    @property
    def has_covariance(self) -> bool:
        return any(row.result.covariance_percent is not None for row in self.rows)

    def share_texts(self, row: SourceRow) -> list[str]:
        texts = [percent(cell.percent) if cell else NO_FIGURE for cell in row.cells]
        return texts + [percent(row.result.covariance_percent)] * self.has_covariance


def source_table(results: Sequence[Summary]) -> SourceTable:
    """Tabulate the results of one method, with a column for each input that contributes to any.

    Another method may mean something else by the same symbol.
    """
    inputs = {share.name: share for result in results for share in result.shares}
    colours = input_colours((share.name, share.source) for share in inputs.values())
    uncertain = {s.name for result in results for s in result.shares if s.contribution}
    columns = [
        Column(name, "" if share.label == name else share.label, share.source, colours[name])
        for name, share in inputs.items()
        if name in uncertain
    ]

    def row(result: Summary) -> SourceRow:
        shares = {share.name: share for share in result.shares if share.contribution}
        cells = [
            Cell(column, result.relative(share.contribution), share.percent)
            if (share := shares.get(column.name))
            else None
            for column in columns
        ]
        return SourceRow(result, cells)

    return SourceTable(columns, [row(result) for result in results])
