"""Edits a draft's solutions or determinations in a grid, keeping what has no column."""

from collections.abc import Collection, Iterable, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from budgets.common.forms.source_fields import grid_column, is_empty
from budgets.domain.definition import Definition
from budgets.domain.fields import Field, Kind
from budgets.domain.readings import READING_FIELDS
from budgets.models import Run
from budgets.runs.forms.drafts import Draft, Path, new_key, put, value_at
from instruments.register import Register
from labunc.web.grid import KEY, Column, GridField

_ROWS_MEASURED = 40  # a screenful tells how wide a column should be
_CONCENTRATIONS = ("nominal", "nominal_u", "concentrations")
_HELP = {
    "nominal": "Empty where the solution does not hold this analyte.",
    "signals": "The replicate signals, with spaces between them.",
    "internal_standard": "Its signal for each replicate, or their mean.",
    "concentrations": "Of the solution as measured, with spaces between replicates. "
    "Where there are signals and standards, those are used instead.",
    "replicates": "How many readings stand behind a single, mean figure.",
    "flag": "What the instrument marked the reading with.",
    "left_out": "A reason here leaves out this reading alone.",
}


@dataclass(frozen=True)
class DraftColumn:
    """A column and its place in a row. It is named as the services name that place."""

    path: Path
    column: Column

    @classmethod
    def at(cls, path: Path, column: Column) -> "DraftColumn":
        return cls(path, replace(column, name=".".join(path)))


class DraftGrid:
    def __init__(self, rows: Draft, slots: Sequence[DraftColumn]) -> None:
        self.rows, self.slots = rows, slots

    def field(self, **options: Any) -> GridField:
        initial = [
            {KEY: key} | {slot.column.name: value_at(row, slot.path) for slot in self.slots}
            for key, row in self.rows.items()
        ]
        return GridField([slot.column for slot in self.slots], initial=initial, **options)

    def edited(self, cleaned: Iterable[dict[str, Any]]) -> Draft:
        edited: Draft = {}
        for cells in cleaned:
            key = cells.get(KEY, "")
            if key not in self.rows or key in edited:
                key = new_key()
            edited[key] = deepcopy(self.rows.get(key, {}))
            for slot in self.slots:
                put(edited[key], slot.path, cells[slot.column.name])
        return edited


def left_out_slot(whole: str) -> DraftColumn:
    said = f"A reason here leaves the whole {whole} out. Its data are kept."
    return DraftColumn.at(("left_out",), Column("", "Left out because", help=said, width=22))


def series_slots(run: Run, rows: Draft, asked: bool = False) -> list[DraftColumn]:
    """Make the column that says which calibration a row follows, if the run has several."""
    is_held = any("series" in row for row in rows.values())
    if not (asked or is_held or run.solutions.filter(series__gt=1).exists()):
        return []
    said = "Which of the run's calibrations it belongs to or follows. Empty is the first."
    column = Column("", "Calibration no.", "number", help=said, placeholder="1")
    return [DraftColumn.at(("series",), column)]


def reading_field(definition: Definition, name: str) -> Field:
    asked = next(one for one in READING_FIELDS if one.name == name)
    symbol = definition.calibration
    unit = symbol.unit if symbol and name in _CONCENTRATIONS else asked.unit
    return replace(asked, unit=unit, help=_HELP.get(name, ""))


def held_readings(rows: Draft) -> set[tuple[str, str]]:
    """List each line and field for which some row has a value."""
    return {
        (line, name)
        for row in rows.values()
        for line, reading in row.get("readings", {}).items()
        for name in reading
    }


def reading_slots(
    definition: Definition,
    register: Register,
    rows: Draft,
    lines: Sequence[str],
    names: Collection[str],
) -> list[DraftColumn]:
    """Make the readings' columns, grouped by field so that all elements can be pasted at once.

    Flags and reasons for leaving out always show. For a single line, so does all that is held.
    """
    held, alone = held_readings(rows), len(lines) == 1
    slots = []
    for name in (asked.name for asked in READING_FIELDS):
        asked = reading_field(definition, name)
        for line in lines:
            always = alone or asked.kind is Kind.TEXT
            if name not in names and not (always and (line, name) in held):
                continue
            path = ("readings", line, name)
            options: dict[str, Any] = {} if alone else {"group": asked.label, "label": line}
            if alone and name == "left_out":
                options["label"] = f"{line} left out because"
            width = fitting_width(asked, (value_at(row, path) for row in rows.values()), alone)
            slots.append(DraftColumn.at(path, grid_column(asked, register, **options, **width)))
    return slots


def fitting_width(asked: Field, values: Iterable[Any], roomy: bool) -> dict[str, Any]:
    """Choose a column width that fits the replicates."""
    if asked.kind is not Kind.NUMBERS:
        return {}
    lengths = islice((len(str(value)) for value in values if not is_empty(value)), _ROWS_MEASURED)
    return {"width": min(max(max(lengths, default=15) + 2, 28 if roomy else 13), 44)}
