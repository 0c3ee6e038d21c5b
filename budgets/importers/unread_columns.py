"""Names the columns that were not read, so that no number is dropped in silence."""

from collections.abc import Collection, Sequence

from budgets.importers.export_builder import ExportBuilder
from labunc.tables import Cell, Sheet, text_of
from labunc.tables.numbers import is_number
from labunc.tables.sheet import column_letters


def skip_unread(
    builder: ExportBuilder,
    sheet: Sheet,
    headings: Sequence[str],
    rows: Collection[int],
    read: Collection[int | None],
) -> list[str]:
    """List as skipped each column outside `read` that holds numbers. Returns their names."""
    names = []
    for index, heading in enumerate(headings):
        if index in read:
            continue
        cells = [cell for row in rows if (cell := sheet.rows[row][index]) != ""]
        if any(map(_is_figure, cells)) and (heading or not _counts_rows(cells)):
            names.append(f'"{heading[:80]}"' if heading else column_letters(index))
            builder.skip(f"Column {names[-1]}", "Its numbers are not used.")
    return names


def _is_figure(cell: Cell) -> bool:
    """Whether the cell is a number, perhaps with a unit or a flag after it."""
    return isinstance(cell, float) or (isinstance(cell, str) and is_number(cell.split(" ")[0]))


def _counts_rows(cells: list[Cell]) -> bool:
    return len(cells) > 1 and all(text_of(c) == str(n) for n, c in enumerate(cells, 1))
