"""From a filled spreadsheet to entries: an item with one certificate each."""

from dataclasses import dataclass, field
from typing import Any

from instruments.kinds import ItemKind, code_key
from instruments.spreadsheet.columns import (
    CERTIFICATE,
    CODE,
    KIND,
    SheetColumn,
    by_spelling,
    spelling,
)
from instruments.spreadsheet.template import GUIDE_SHEET
from labunc.errors import Invalid
from labunc.tables import Ambiguous, Answers, Sheet, read_sheets
from labunc.wording import quoted

MAX_BYTES = 5 * 2**20
MAX_ROWS = 5_000
HEADING_ROWS = 50  # how far down the headings may be

YES = {"yes": True, "y": True, "true": True, "1": True, "x": True}
YES |= {"no": False, "n": False, "false": False, "0": False}
NOTHING = ("", "-", "–", "—", "n/a")
KINDS = {spelling(kind + plural): kind.value for kind in ItemKind for plural in ("", "s")}


@dataclass(frozen=True)
class Entry:
    """The arguments of create_item and add_certificate, and where each was read."""

    row: str
    item: dict[str, Any]
    certificate: dict[str, Any] = field(default_factory=lambda: {"figures": {}})
    places: dict[str, str] = field(default_factory=dict)

    def place(self, name: str) -> str:
        return self.places.get(name, self.row)


@dataclass(frozen=True)
class Contents:
    entries: list[Entry]
    skipped: list[str]  # sentences on what was not read


def read_register(content: bytes, name: str = "", answers: Answers | None = None) -> Contents:
    """Read a filled spreadsheet.

    Raises Ambiguous with a question, or Invalid with every bad cell.
    """
    if len(content) > MAX_BYTES:
        raise Invalid(f"A register's file may hold {MAX_BYTES // 2**20} MB. Split it.")
    sheets = read_sheets(content, name, answers)
    reader = _Reader()
    for sheet in sheets:
        reader.read_sheet(sheet)
    if reader.problems:
        raise Invalid.at(reader.problems)
    if not reader.entries:
        raise Invalid(
            'No items were found. They go in rows below headings such as "Code", "Name" and '
            '"Valid from": start from the template.'
        )
    return Contents(list(reader.entries.values()), reader.skipped)


class _Reader:
    def __init__(self) -> None:
        self.entries: dict[tuple[str, Any], Entry] = {}
        self.problems: dict[str, str] = {}
        self.skipped: list[str] = []
        self.rows_read = 0

    def read_sheet(self, sheet: Sheet) -> None:
        top = next(
            (r for r in range(len(sheet.rows))[:HEADING_ROWS] if _is_heading(sheet, r)), None
        )
        if top is None:
            if sheet.name != GUIDE_SHEET:
                self.skipped.append(f'Sheet {quoted(sheet.name)}: it has no "Code" column.')
            return
        self.sheet, self.top = sheet, top
        self.last: Entry | None = None
        self.headings = [spelling(text) for text in sheet.texts(top)]
        rows = [row for row in range(top + 1, len(sheet.rows)) if not sheet.is_empty(row)]
        self.rows_read += len(rows)
        if self.rows_read > MAX_ROWS:
            raise Invalid(f"At most {MAX_ROWS:,} rows can be imported at once. Split the file.")
        self.skipped += sheet.notes
        self.known = [
            c for c, h in enumerate(self.headings) if any(h in by_spelling(k) for k in ItemKind)
        ]
        for column in sorted(set(range(sheet.width)) - set(self.known)):
            if any(sheet.text(row, column) for row in rows):
                self.skipped.append(
                    f"{sheet.place(top, column)}, {quoted(sheet.text(top, column))}: "
                    "the template has no such column, so it was not read."
                )
        for row in rows:
            try:
                self._read_row(row)
            except Ambiguous:
                raise
            except Invalid as error:
                self.problems |= error.problems

    def _read_row(self, row: int) -> None:
        sheet = self.sheet
        if _is_heading(sheet, row):
            if [spelling(text) for text in sheet.texts(row)] != self.headings:
                raise self._refusal(row, None, "These are new headings. Give them their own sheet.")
            return
        filled = [c for c in self.known if sheet.text(row, c).casefold() not in NOTHING]
        if (len(filled) <= 1 and not any(sheet.texts(row)[1:])) or not filled:
            self.skipped.append(f"{sheet.place(row)}: it holds no item.")
            return
        code = self._text(row, CODE)
        if not (code or self.last):
            raise self._refusal(
                row, None, "The code is missing. The first item goes right below the headings."
            )
        above = None if code else self.last
        kind = above.item["kind"] if above else self._kind(row, filled)
        cells = self._cells(row, filled, kind)
        # A row without a code, or without a day, goes on with the certificate above it.
        code = above.item["code"] if above else code
        start = next((value for column, _, value in cells if column.name == "valid_from"), None)
        if not start and self.last and code_key(self.last.item["code"]) == code_key(code):
            start = self.last.certificate.get("valid_from")
        new = Entry(sheet.place(row), {"kind": kind, "code": code})
        self.last = self.entries.setdefault((code_key(code), start), new)
        self._merge(self.last, row, kind, cells)

    def _text(self, row: int, column: SheetColumn) -> str:
        known = by_spelling(ItemKind.ANALYSER)
        found = (c for c, heading in enumerate(self.headings) if known.get(heading) is column)
        return self.sheet.text(row, next(found, None))

    def _kind(self, row: int, filled: list[int]) -> str:
        """Tell a row's kind: from its own word, else from its figures, else from the sheet."""
        if said := self._text(row, KIND):
            if spelling(said) not in KINDS:
                labels = ", ".join(ItemKind.labels)
                raise self._refusal(row, None, f"{quoted(said)} is not one of the kinds: {labels}.")
            return KINDS[spelling(said)]
        if named := KINDS.get(spelling(self.sheet.name)):
            return named
        for columns in filled, self.known:
            fits = {k: sum(self.headings[c] in by_spelling(k) for c in columns) for k in ItemKind}
            best = [kind for kind, fit in fits.items() if fit == max(fits.values())]
            if len(best) == 1:
                return best[0].value
        raise self._refusal(row, None, 'Its kind is not clear. Add a column headed "Kind".')

    def _cells(self, row: int, filled: list[int], kind: str) -> list[tuple[SheetColumn, int, Any]]:
        cells = []
        for index in filled:
            try:
                column = by_spelling(kind).get(self.headings[index])
                if column is None:
                    raise self._refusal(
                        row, index, f"This does not apply to: {ItemKind(kind).label}."
                    )
                cells.append((column, index, self._value(row, index, column)))
            except Ambiguous:
                raise
            except Invalid as error:
                self.problems |= error.problems
        return [cell for cell in cells if cell[0] not in (KIND, CODE)]

    def _value(self, row: int, index: int, column: SheetColumn) -> Any:
        text = self.sheet.text(row, index)
        if column.reads == "number" and column.figure:
            bare = text.removeprefix("±").removesuffix(column.figure.unit).strip()
            return self.sheet.number(row, index, bare)
        if column.reads == "date":
            return self.sheet.date(row, index)
        if column.reads == "yes" and text.casefold() not in YES:
            raise self._refusal(row, index, "Write yes or no.")
        return YES[text.casefold()] if column.reads == "yes" else text

    def _merge(
        self, entry: Entry, row: int, kind: str, cells: list[tuple[SheetColumn, int, Any]]
    ) -> None:
        if kind != entry.item["kind"]:
            raise self._refusal(row, None, f"{entry.row} has this code for another kind of item.")
        figures = entry.certificate["figures"]
        tables: dict[str, dict[str, Any]] = {c.table: {} for c, _, _ in cells if c.table}
        for table, line in tables.items():
            figures.setdefault(table, []).append(line)
        prefixes = {table: f"figures.{table}.{len(figures[table]) - 1}." for table in tables}
        prefixes[""] = "figures."
        for index, heading in enumerate(self.headings):
            if (column := by_spelling(kind).get(heading)) and column.table in prefixes:
                prefix = prefixes[column.table] if column.figure else ""
                entry.places.setdefault(prefix + column.name, self._place(row, index))
        for column, index, value in cells:
            if column.figure:
                record = tables.get(column.table, figures)
            else:
                record = entry.certificate if column in CERTIFICATE else entry.item
            if record.setdefault(column.name, value) != value:
                raise self._refusal(
                    row,
                    index,
                    f"{entry.item['code']} already has {quoted(str(record[column.name]))} for "
                    f"this ({entry.row}). Another item needs its own code, and another "
                    "certificate its own day.",
                )

    def _place(self, row: int, column: int | None) -> str:
        heading = "" if column is None else f", {quoted(self.sheet.text(self.top, column))}"
        return self.sheet.place(row) + heading

    def _refusal(self, row: int, column: int | None, message: str) -> Invalid:
        place = self._place(row, column)
        return Invalid(f"{place}: {message}", place)


def _is_heading(sheet: Sheet, row: int) -> bool:
    common = by_spelling(ItemKind.ANALYSER)
    named = {common.get(spelling(text)) for text in sheet.texts(row)} - {None}
    return CODE in named and len(named) >= 3
