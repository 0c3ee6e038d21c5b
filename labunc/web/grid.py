"""A table that is typed or pasted like a spreadsheet, as one field of a form.

    samples = GridField([Column("code", "Sample"), Column("mass", "Mass", "number", unit="g")])

Its initial and cleaned values are lists of rows, each a dict by column name. It is posted as one
JSON list of such rows. There, what was typed is text, while an untouched stored number stays a
JSON number, so that the user's decimal mark can never change how it is read.
"""

import datetime as dt
import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from django import forms

from labunc.errors import Invalid
from labunc.tables import Ambiguous, Answers
from labunc.web.grid_columns import Column, ColumnReader

__all__ = ["KEY", "LOCKED", "Column", "GridField", "mark_cell"]

KEY = "_key"  # a row's hidden identity. It comes back from the browser as text: check it.
LOCKED = "_locked"  # the names of the cells that are shown read-only in this row

MAX_ROWS = 5_000
MAX_CELLS = 500_000
LISTED_PROBLEMS = 8

GridRow = dict[str, Any]

_PLACE = re.compile(r"(.+?)[.\[](\d{1,9})\]?(?:\.(.+))?")


class GridWidget(forms.Widget):
    template_name = "parts/grid.html"
    use_fieldset = True
    field: "GridField"

    def value_from_datadict(self, data: Mapping[str, Any], files: Any, name: str) -> Any:
        decimal, dates = data.get(f"{name}-decimal"), data.get(f"{name}-dates")
        self.field.answers = Answers(decimal if decimal in (".", ",") else None, dates)
        return data.get(name)

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        field, posted = self.field, isinstance(value, str)
        try:
            rows = _posted_rows(value) if posted else [field.shown(row) for row in value or ()]
        except forms.ValidationError:
            rows = []
        attrs = attrs or {}
        layout = {
            "columns": [asdict(column) | {"heading": column.heading} for column in field.columns],
            "label": str(field.label or name),
            "fixed": field.fixed_rows,
            "disabled": bool(attrs.get("disabled")),
            "minRows": field.min_rows,
            "maxRows": field.max_rows,
            "unsaved": posted,
            "problems": field.problems,
        }
        return {
            "name": name,
            "id": attrs.get("id", f"id_{name}"),
            "rows": json.dumps(rows, ensure_ascii=True, separators=(",", ":")),
            "layout": json.dumps(layout, default=str),
            "questions": field.questions.values(),
            "answers": {
                key: answer
                for key, answer in asdict(field.answers).items()
                if answer and key not in field.questions
            },
        }


class GridField(forms.Field):
    """An editable table. It cleans to the rows that hold anything or have a key; with `fixed_rows`,
    to all rows.

    An empty cell is None ("" for text, [] for several numbers). Read-only columns are shown but not
    returned. `min_rows` is how many rows an empty grid offers.
    """

    widget = GridWidget

    def __init__(
        self,
        columns: Sequence[Column],
        *,
        fixed_rows: bool = False,
        min_rows: int = 3,
        max_rows: int = MAX_ROWS,
        required: bool = False,
        **options: Any,
    ) -> None:
        super().__init__(required=required, **options)
        self.columns = tuple(columns)
        self.fixed_rows = fixed_rows
        self.min_rows = min_rows
        self.max_rows = min(max_rows, MAX_CELLS // max(len(self.columns), 1))
        self._begin()

    def __deepcopy__(self, memo: dict[int, Any]) -> "GridField":
        copy = super().__deepcopy__(memo)
        copy._begin()
        return copy

    def _begin(self) -> None:
        """Reset the problems that this form's copy of the field remembers."""
        self.widget.field = self
        self.answers = Answers()
        self.problems: list[tuple[int, str, str]] = []
        self.questions: dict[str, Ambiguous] = {}
        self._positions: list[int] = []

    def shown(self, row: Mapping[str, Any]) -> GridRow:
        """A stored row as the browser gets it."""
        cells = {column.name: row.get(column.name) for column in self.columns}
        cells |= {KEY: None if row.get(KEY) is None else str(row[KEY])}
        cells |= {LOCKED: list(row.get(LOCKED, ()))}
        return {
            name: cell.isoformat() if isinstance(cell, dt.date) else cell
            for name, cell in cells.items()
            if cell not in (None, "", [], ())
        }

    def to_python(self, value: Any) -> list[GridRow]:
        typed = _posted_rows(value) if isinstance(value, str) else map(self.shown, value or ())
        columns = [column for column in self.columns if not column.read_only]
        kept = {
            position: row
            for position, row in enumerate(typed)
            if self.fixed_rows or KEY in row or any(_holds(row.get(c.name)) for c in columns)
        }
        self._check_shape(list(kept.values()))
        self.problems, self._positions = [], list(kept)
        rows: list[GridRow] = [{KEY: str(row[KEY])} if KEY in row else {} for row in kept.values()]
        found = []
        for column, reader in ColumnReader.each(columns, list(kept.values()), self.answers):
            for index, row in enumerate(kept.values()):
                try:
                    rows[index][column.name] = reader.read(row.get(column.name))
                except Invalid as error:
                    found.append((index, self.mark(index, column.name, str(error))))
                    if isinstance(error, Ambiguous):
                        self.questions.setdefault(error.key, error)
        if found:
            found.sort(key=lambda problem: problem[0])
            messages = [message for _, message in found[:LISTED_PROBLEMS]]
            if more := len(found) - len(messages):
                messages.append(f"And {more:,} more, marked in the table.")
            raise forms.ValidationError(messages)
        return rows

    def mark(self, index: int, name: str, message: str) -> str:
        """Mark a cell of the cleaned row `index`, and return the message with its place."""
        if index >= len(self._positions):
            return message
        position = self._positions[index]
        column = next((column for column in self.columns if column.name == name), None)
        self.problems.append((position, column.name if column else "", message))
        heading = f', "{column.heading}"' if column else ""
        return f"Row {position + 1}{heading}: {message}"

    def has_changed(self, initial: Any, data: Any) -> bool:
        try:
            return not self.disabled and self.to_python(initial) != self.to_python(data)
        except forms.ValidationError:
            return True

    def _check_shape(self, rows: list[GridRow]) -> None:
        if len(rows) > self.max_rows:
            raise forms.ValidationError(f"At most {self.max_rows:,} rows fit here. Split them.")
        known = {KEY, LOCKED, *(column.name for column in self.columns)}
        if any(row.keys() - known for row in rows):
            raise forms.ValidationError(
                "The table's columns have changed since you opened it. Check it, and save again."
            )


def mark_cell(form: forms.BaseForm, place: str, message: str) -> bool:
    """Show a problem in a grid, if its place is `FIELD.ROW.COLUMN` or `FIELD[ROW].COLUMN`.

    ROW counts the cleaned rows from 0. Without a column the whole row is marked.
    """
    match = _PLACE.fullmatch(place)
    field = form.fields.get(match[1]) if match else None
    if not match or not isinstance(field, GridField):
        return False
    form.add_error(match[1], field.mark(int(match[2]), match[3] or "", message))
    return True


def _holds(cell: object) -> bool:
    return bool(cell.strip()) if isinstance(cell, str) else cell not in (None, [])


def _posted_rows(text: str) -> list[GridRow]:
    try:
        rows = json.loads(text or "[]", parse_constant=str)
    except (ValueError, RecursionError):
        rows = None
    if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
        raise forms.ValidationError("The table did not arrive whole. Go back, and save again.")
    return rows
