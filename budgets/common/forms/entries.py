"""The entries of one level as a form, with a section for each symbol.

What the level asks for comes first, with whatever it already holds. The rest is folded away,
since any field may be entered at any level, for all analytes or for one.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

from django import forms

from budgets.common.forms.source_fields import as_text, form_field, grid_column, is_empty
from budgets.domain.definition import Definition, Symbol
from budgets.domain.entries import Entries, entry_key, look_up
from budgets.domain.fields import Field, Kind, Level
from budgets.domain.sources.source_data import WHERE
from instruments.register import Register
from labunc.errors import Invalid
from labunc.web.grid import LOCKED, Column, GridField

ALL = "All analytes"
ANALYTE = "_analyte"  # the column that says whose a row is
_STATED_FIGURES = ("stated_value", "stated_u", "stated_percent")
# The folded grid is wider than the page, so it begins with what stating an uncertainty takes.
_FIRST_COLUMNS = ("stated_u", "stated_percent", "reference")


@dataclass(frozen=True)
class Section:
    """One symbol's fields: those in view, and those folded away."""

    symbol: Symbol
    asked: list[forms.BoundField]
    folded: list[forms.BoundField]

    @property
    def elsewhere(self) -> str:
        """Where its data are entered, for a level that asks for none."""
        levels = {asked.level for asked in self.symbol.fields.values() if not asked.advanced}
        return " and ".join(WHERE[level] for level in Level if level in levels)

    @property
    def fold_has_errors(self) -> bool:
        return any(field.errors for field in self.folded)


@dataclass(frozen=True)
class _GridPosition:
    grid: str
    row: int
    column: str


class EntriesForm(forms.Form):
    """Edits `held`, a level's entries. `wider` are those of the levels that it overrides.

    Once valid, `entries` are all of the level's: what the form does not show stays as it was.
    The layout follows from `held`, so bind the form with the same `held` as it was shown with.
    """

    def __init__(
        self,
        data: Mapping[str, Any] | None = None,
        *,
        definition: Definition,
        level: Level,
        held: Entries,
        register: Register,
        wider: Mapping[Level, Entries] | None = None,
        symbols: Collection[str] | None = None,
        **options: Any,
    ) -> None:
        super().__init__(data, **options)
        self.definition, self.level, self.held = definition, level, held
        self.register, self.wider = register, wider or {}
        self.entries = dict(held)
        self._analytes = [analyte.name for analyte in definition.analytes]
        self._singles: list[str] = []
        self._cells: dict[str, _GridPosition] = {}
        self._tables: list[str] = []
        self._table_rows: dict[str, tuple[str, list[int]]] = {}
        self._layout = [
            (symbol, *self._add_symbol(symbol))
            for symbol in definition.symbols
            if symbols is None or symbol.name in symbols
        ]

    @property
    def sections(self) -> list[Section]:
        return [
            Section(symbol, [self[name] for name in asked], [self[name] for name in folded])
            for symbol, asked, folded in self._layout
        ]

    def clean(self) -> None:
        typed = self._typed()
        try:
            cleaned = self.definition.clean_entries(typed)
        except Invalid as refusal:
            for place, message in refusal.problems.items():
                if not self.mark(place, refusal.bare[place]):
                    self.add_error(None, message)
        else:
            self.entries = {k: v for k, v in self.held.items() if k not in typed} | cleaned

    def mark(self, place: str, message: str) -> bool:
        """Put a bare message at the entry that `place` names, if this form shows it."""
        key, _, rest = place.rpartition(".")
        key, _, index = key.rpartition(".")
        if place in self._singles:
            self.add_error(place, message)
        elif cell := self._cells.get(place):
            self._mark_cell(cell, message)
        elif key in self._table_rows and index.isdecimal():
            grid, rows = self._table_rows[key]
            self._mark_cell(_GridPosition(grid, rows[int(index)], rest), message)
        elif place in self._table_rows:
            self.add_error(self._table_rows[place][0], message)
        else:
            return False
        return True

    def _mark_cell(self, cell: _GridPosition, message: str) -> None:
        grid = self.fields[cell.grid]
        assert isinstance(grid, GridField)
        self.add_error(cell.grid, grid.mark(cell.row, cell.column, message))

    def _typed(self) -> dict[str, Any]:
        """Return by key the entries that were sent and could be read."""
        read = {
            name: value
            for name, value in self.cleaned_data.items()
            if self.add_prefix(name) in self.data
        }
        typed = {key: read[key] for key in self._singles if key in read}
        for key, cell in self._cells.items():
            if cell.row < len(rows := read.get(cell.grid, ())):
                typed[key] = rows[cell.row][cell.column]
        for name in filter(read.__contains__, self._tables):
            keys = {analyte: f"{name}@{analyte}" for analyte in self._analytes} | {"": name}
            typed |= {key: [] for key in keys.values()}
            for index, row in enumerate(read[name]):
                key = keys[row.get(ANALYTE) or ""]
                typed[key].append({k: v for k, v in row.items() if not k.startswith("_")})
                self._table_rows.setdefault(key, (name, []))[1].append(index)
        return typed

    def _add_symbol(self, symbol: Symbol) -> tuple[list[str], list[str]]:
        """Add a symbol's fields, and return the names of those in view and those folded away."""
        first: list[str] = []
        folded: list[str] = []
        columns: list[Field] = []
        folded_columns: list[Field] = []
        for asked in symbol.fields.values():
            holders = self._holders(symbol, asked)
            in_front = bool(holders) or self._is_asked_for(symbol, asked)
            names = first if in_front else folded
            if asked.kind is Kind.TABLE:
                names.append(self._add_table(symbol, asked, holders))
            elif len(self._analytes) == 1:
                # Filed under the analyte, so that it never passes to one that is added later.
                holders = holders or (self._analytes if asked.per_analyte else [""])
                names += [self._add_single(symbol, asked, one, len(holders) > 1) for one in holders]
            elif in_front and (any(holders) or (asked.per_analyte and not asked.advanced)):
                columns.append(asked)
            else:
                folded_columns.append(asked)
                if in_front:
                    first.append(self._add_single(symbol, asked))
        first.sort(key=self._tables.__contains__)
        folded.sort(key=self._tables.__contains__)
        if columns:
            first.append(self._add_grid(f"{symbol.name}:analytes", "By analyte", symbol, columns))
        if folded_columns:
            folded_columns.sort(key=lambda asked: asked.name not in _FIRST_COLUMNS)
            name = f"{symbol.name}:more"
            folded.insert(0, self._add_grid(name, "Further entries", symbol, folded_columns))
        return first, folded

    def _is_asked_for(self, symbol: Symbol, asked: Field) -> bool:
        if asked.name == "reference" and asked.advanced:  # a stated figure is refused without it
            stated = (one for one in symbol.fields.values() if one.name in _STATED_FIGURES)
            return any(self._holders(symbol, one) for one in stated)
        return asked.level is self.level and not asked.advanced

    def _holders(self, symbol: Symbol, asked: Field) -> list[str]:
        """List the analytes that have an entry for a field; "" stands for all of them."""
        keys = {one: entry_key(symbol.name, asked.name, one) for one in ("", *self._analytes)}
        return [analyte for analyte, key in keys.items() if key in self.held]

    def _add_single(
        self, symbol: Symbol, asked: Field, analyte: str = "", named: bool = False
    ) -> str:
        key = entry_key(symbol.name, asked.name, analyte)
        if named and analyte:
            asked = replace(asked, label=f"{asked.label}, {analyte}")
        held = self.initial[key] = self.held.get(key)
        self.fields[key] = form_field(asked, self.register, held, self._otherwise(symbol, asked))
        self._singles.append(key)
        return key

    def _add_grid(self, name: str, label: str, symbol: Symbol, fields: list[Field]) -> str:
        rows = []
        for index, analyte in enumerate(("", *self._analytes)):
            row: dict[str, Any] = {ANALYTE: analyte or ALL, LOCKED: []}
            for asked in fields:
                key = entry_key(symbol.name, asked.name, analyte)
                if key in self._singles:
                    row[LOCKED].append(asked.name)
                else:
                    row[asked.name] = self.held.get(key)
                    self._cells[key] = _GridPosition(name, index, asked.name)
            rows.append(row)
        columns = [
            grid_column(
                asked,
                self.register,
                [row.get(asked.name) for row in rows],
                placeholder=self._otherwise(symbol, asked),
            )
            for asked in fields
        ]
        whose = Column(ANALYTE, "Analyte", read_only=True, width=14)
        self.fields[name] = GridField([whose, *columns], label=label, fixed_rows=True)
        self.initial[name] = rows
        return name

    def _add_table(self, symbol: Symbol, asked: Field, holders: list[str]) -> str:
        name = entry_key(symbol.name, asked.name)
        rows = [
            {**row, ANALYTE: analyte}
            for analyte in holders
            for row in self.held[entry_key(symbol.name, asked.name, analyte)]
        ]
        columns = [
            grid_column(part, self.register, [row.get(part.name) for row in rows])
            for part in asked.columns
        ]
        if len(self._analytes) > 1 or any(holders):
            choices = [(analyte, analyte) for analyte in self._analytes]
            alone = "An analyte with rows of its own takes only those."
            columns.append(
                Column(ANALYTE, "For", "choice", "", choices, placeholder=ALL, help=alone, width=16)
            )
        otherwise = self._otherwise(symbol, asked)
        said = f"{asked.help} While it is empty: {otherwise}." if otherwise else asked.help
        self.fields[name] = GridField(columns, label=asked.heading, help_text=said, min_rows=2)
        self.initial[name] = rows
        self._tables.append(name)
        return name

    def _otherwise(self, symbol: Symbol, asked: Field) -> str:
        """Return as text the value that applies where this level has none."""
        found = [look_up(self.wider, symbol.name, asked.name, one) for one in self._analytes]
        texts = {as_text(asked, one.value if one else asked.default) for one in found}
        if len(texts) == 1:
            return texts.pop()
        return f"as in the {next(one.level for one in found if one)}"


def changes(before: Entries, after: Entries) -> Entries:
    """Return the entries that differ, with None for the removed."""
    return {
        key: None if is_empty(after.get(key)) else after[key]
        for key in {**before, **after}
        if before.get(key) != after.get(key)
    }
