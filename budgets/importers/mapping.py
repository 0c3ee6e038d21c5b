"""Reads an unknown layout by a user's mapping of its columns."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from itertools import islice
from typing import Any

from budgets.importers.columns import OF_ROW, REPLICATE_OF, RESULTS, Column, Role
from budgets.importers.export_builder import ExportBuilder
from budgets.importers.headings import HEADER_ROWS, key, spread_right
from budgets.importers.table import read_table
from labunc.errors import Invalid
from labunc.tables import Sheet
from labunc.tables.numbers import is_number

MappingJson = dict[str, Any]  # "headings" and "columns", as stored


@dataclass(frozen=True)
class ColumnMapping:
    """The meaning of each column, for any file with these headings in any row and order."""

    name: str
    headings: tuple[str, ...]
    columns: tuple[Column, ...]

    def __post_init__(self) -> None:
        roles = Counter(column.role for column in self.columns)
        if not roles[Role.NAME]:
            raise Invalid("Choose the column that holds the solutions' names.")
        if not RESULTS & roles.keys():
            raise Invalid("Choose at least one column of signals or concentrations.")
        taken = set()
        for column in self.columns:
            heading, place = self.headings[column.index], f"columns.{column.index}.role"
            if column.role in RESULTS and not column.analyte and not roles[Role.ANALYTE]:
                raise Invalid(f'Name the analyte of the column "{heading}".', place)
            meaning = (column.role, "" if column.role in OF_ROW else column.analyte)
            if meaning in taken and column.role not in REPLICATE_OF.values():
                raise Invalid(
                    f'The column "{heading}" is given the same meaning as an earlier one. '
                    "Leave one out, or mark both as replicates.",
                    place,
                )
            taken.add(meaning)

    def as_json(self) -> MappingJson:
        return {"headings": list(self.headings), "columns": [asdict(c) for c in self.columns]}

    @classmethod
    def stored(cls, name: str, values: MappingJson) -> "ColumnMapping":
        columns = (Column(**{**c, "role": Role(c["role"])}) for c in values["columns"])
        return cls(name, tuple(values["headings"]), tuple(columns))

    def has_header_of(self, other: "ColumnMapping") -> bool:
        return _named(_numbered(self.headings)) == _named(_numbered(other.headings))

    def columns_under(self, headings: Sequence[str]) -> list[Column] | None:
        """Locate the columns under these headings; None if those are another header."""
        wanted = _numbered(self.headings)
        found = {heading: index for index, heading in enumerate(_numbered(headings))}
        if _named(found) != _named(wanted) or any(
            wanted[c.index] not in found for c in self.columns
        ):
            return None
        return [replace(column, index=found[wanted[column.index]]) for column in self.columns]

    def read(self, sheets: Sequence[Sheet]) -> ExportBuilder | None:
        for header in header_choices(sheets).values():
            if columns := self.columns_under(header.headings):
                builder = ExportBuilder(f"{self.name} (mapped)")
                read_table(builder, header.sheet, header.row, columns)
                return builder
        return None


@dataclass(frozen=True)
class Header:
    """A row that might hold the headings."""

    sheet: Sheet
    row: int

    @property
    def headings(self) -> tuple[str, ...]:
        """The headings. A repeated one is prefixed with its group above, as in "Cu" over "CPS"."""
        own = self.sheet.texts(self.row)
        above = next((r for r in range(self.row - 1, -1, -1) if not self.sheet.is_empty(r)), None)
        if above is None:
            return tuple(own)
        groups = spread_right(self.sheet.texts(above))
        counts = Counter(own)
        return tuple(
            f"{group} {text}".strip() if text and counts[text] > 1 else text
            for group, text in zip(groups, own, strict=True)
        )

    def __str__(self) -> str:
        texts = ", ".join(filter(None, self.sheet.texts(self.row)))
        return f"{self.sheet.place(self.row)}: {texts[:70]}"


def header_choices(sheets: Sequence[Sheet]) -> dict[str, Header]:
    choices: dict[str, Header] = {}
    for index, sheet in enumerate(sheets):
        filled = (row for row in range(len(sheet.rows)) if not sheet.is_empty(row))
        choices |= {f"{index}-{row}": Header(sheet, row) for row in islice(filled, HEADER_ROWS)}
    return choices


def likeliest_header(headers: Iterable[Header]) -> Header:
    """Pick the first of the rows with the most words."""
    return max(headers, key=lambda h: sum(not is_number(t) for t in h.sheet.texts(h.row) if t))


def _numbered(headings: Sequence[str]) -> list[tuple[str, int]]:
    """Number repeated headings, to tell them apart."""
    seen: Counter[str] = Counter()
    numbered = []
    for heading in map(key, headings):
        seen[heading] += 1
        numbered.append((heading, seen[heading]))
    return numbered


def _named(headings: Iterable[tuple[str, int]]) -> set[tuple[str, int]]:
    return {heading for heading in headings if heading[0]}
