"""A rectangle of cells that reads its own numbers and dates."""

import datetime as dt
from collections.abc import Iterable, Sequence
from functools import cached_property

from labunc.errors import Invalid
from labunc.tables import limits
from labunc.tables.dates import date_order, parse_date
from labunc.tables.numbers import decimal_mark, decimal_question, doubtful_mark, parse_number
from labunc.tables.questions import Ambiguous, Answers

Cell = str | float | dt.date  # text is trimmed, and an empty cell is ""


def text_of(cell: Cell) -> str:
    """A cell as a person would read it: a sample named 1 is "1", not "1.0"."""
    if isinstance(cell, str):
        return " ".join(cell.split())
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return str(cell).removesuffix(" 00:00:00")


def column_letters(column: int) -> str:
    """The spreadsheet's name for a column counted from 0."""
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


class Sheet:
    """A table of cells. Rows and columns count from 0 as in the file, empty ones too."""

    def __init__(
        self,
        name: str,
        rows: Iterable[Sequence[Cell]],
        answers: Answers | None = None,
        *,
        separator: str = "",
        notes: tuple[str, ...] = (),
    ) -> None:
        self.name = name  # "" for a text file
        self.answers = answers or Answers()
        self.separator = separator
        self.notes = notes  # what had to be assumed in reading the file
        self.rows = [list(row) for row in rows]
        self.width = max(map(len, self.rows), default=0)
        limits.check_cells(self.width * len(self.rows))
        for row in self.rows:
            row.extend([""] * (self.width - len(row)))
        self._marks: dict[int, str | None] = {}
        self._orders: dict[int, str | None] = {}

    def text(self, row: int, column: int | None) -> str:
        return "" if column is None else text_of(self.rows[row][column])

    def texts(self, row: int) -> list[str]:
        return [text_of(cell) for cell in self.rows[row]]

    def is_empty(self, row: int) -> bool:
        return self.rows[row].count("") == self.width

    def place(self, row: int, column: int | None = None) -> str:
        place = f'Sheet "{self.name}", row {row + 1}' if self.name else f"Row {row + 1}"
        return place if column is None else f"{place}, column {column_letters(column)}"

    def number(self, row: int, column: int, part: str | None = None) -> float:
        """The number in a cell, or in `part` of its text, by the convention of its column."""
        cell = self.rows[row][column]
        if isinstance(cell, float):
            return cell
        text, decimal = part or text_of(cell), None
        if doubtful_mark(text):
            decimal = self._decimal(column)
            if decimal is None:
                place = self.place(row, column)
                raise decimal_question(text, place, f"{place}: ")
        try:
            return parse_number(text, decimal)
        except Invalid as error:
            raise Invalid(f"{self.place(row, column)}: {error}", self.place(row, column)) from None

    def date(self, row: int, column: int) -> dt.date:
        """The day in a cell, in the order that its column shows."""
        if column not in self._orders:
            self._orders[column] = date_order(cells[column] for cells in self.rows)
        cell, place = self.rows[row][column], self.place(row, column)
        try:
            return parse_date(
                text_of(cell) if isinstance(cell, float) else cell,
                self._orders[column] or self.answers.dates,
            )
        except Ambiguous as doubt:
            raise Ambiguous(
                f"{place}: {doubt}",
                place,
                key=doubt.key,
                question=doubt.question,
                choices=doubt.choices,
            ) from None
        except Invalid as error:
            raise Invalid(f"{place}: {error}", place) from None

    def _decimal(self, column: int) -> str | None:
        if column not in self._marks:
            own = decimal_mark(row[column] for row in self.rows)
            self._marks[column] = own or self.answers.decimal or self._sheet_decimal
        return self._marks[column]

    @cached_property
    def _sheet_decimal(self) -> str | None:
        cells = [cell for row in self.rows for cell in row if isinstance(cell, str)]
        if mark := decimal_mark(cells):
            return mark
        # Where commas part the cells and no number holds one, points are decimal.
        if self.separator == "," and all(doubtful_mark(cell) != "," for cell in cells):
            return "."
        return None
