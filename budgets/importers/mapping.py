"""A user's word on what the columns of an unknown layout mean."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from budgets.importers.collector import Collector
from budgets.importers.columns import OF_ROW, REPLICATE_OF, RESULTS, Column, Role
from budgets.importers.headings import header_rows, key
from budgets.importers.table import read_table
from labunc.errors import Invalid
from labunc.tables import Sheet


@dataclass(frozen=True)
class ColumnMapping:
    """It fits any file with these headings, wherever its header row is and in any order."""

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
            heading, place = self.headings[column.index], f"role-{column.index}"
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

    def as_json(self) -> dict[str, Any]:
        return {"headings": list(self.headings), "columns": [asdict(c) for c in self.columns]}

    @classmethod
    def stored(cls, name: str, values: Mapping[str, Any]) -> "ColumnMapping":
        columns = (Column(**{**c, "role": Role(c["role"])}) for c in values["columns"])
        return cls(name, tuple(values["headings"]), tuple(columns))

    def read(self, sheets: Sequence[Sheet]) -> Collector | None:
        wanted = _numbered([key(heading) for heading in self.headings])
        for sheet in sheets:
            for row, keys in header_rows(sheet):
                found = {heading: index for index, heading in enumerate(_numbered(keys))}
                if _named(found) == _named(wanted) and all(
                    wanted[c.index] in found for c in self.columns
                ):
                    columns = [
                        Column(found[wanted[c.index]], c.role, c.analyte, c.unit)
                        for c in self.columns
                    ]
                    collector = Collector(f"Mapped columns: {self.name}")
                    read_table(collector, sheet, row, columns)
                    return collector
        return None


def _numbered(keys: Sequence[str]) -> list[tuple[str, int]]:
    """Headings that repeat are told apart by their order."""
    seen: Counter[str] = Counter()
    numbered = []
    for heading in keys:
        seen[heading] += 1
        numbered.append((heading, seen[heading]))
    return numbered


def _named(headings: Iterable[tuple[str, int]]) -> set[tuple[str, int]]:
    return {heading for heading in headings if heading[0]}
