"""Tells when a table that looks plain has more structure, so that reading it would be a guess."""

import re

from budgets.importers.columns import Column, Role
from budgets.importers.export import Kind
from budgets.importers.headings import dilution_columns, key, split_unit
from budgets.importers.peaks import filled
from budgets.importers.plain_headings import has_unclear_columns, names_nominal
from budgets.importers.solution_kinds import kind_of_name, kind_of_type
from labunc.tables import Sheet
from labunc.tables.numbers import is_number

# Columns that tell two rows of one analyte apart.
_OF_LINE = ("wavelength", "line", "isotope", "mz", "transition", "mode", "channel", "detector")
_OF_DILUTION = re.compile(r"\bdil(?:\b|u)|verdünn", re.IGNORECASE)


def is_doubtful(sheet: Sheet, header: int, columns: list[Column]) -> bool:
    rows = [row for row in range(header + 1, len(sheet.rows)) if not sheet.is_empty(row)]
    at = {column.role: column.index for column in columns}
    unread = set(range(sheet.width)) - {column.index for column in columns}
    return (
        has_unclear_columns(sheet.texts(header), columns)
        or _has_groups_above(sheet, header, columns)
        or _has_blocks(sheet, header, rows, at[Role.NAME])
        or _has_nominals_of_samples(sheet, header, rows, columns)
        or any(_changes_meaning(sheet, header, rows, at, index) for index in unread)
    )


def _has_groups_above(sheet: Sheet, header: int, columns: list[Column]) -> bool:
    """Whether columns that pass for replicates stand under different words."""
    above = next((row for row in range(header - 1, -1, -1) if not sheet.is_empty(row)), None)
    seen = set()
    for column in columns:
        heading = key(sheet.text(header, column.index))
        if heading in seen and above is not None and sheet.text(above, column.index):
            return True
        seen.add(heading)
    return False


def _has_blocks(sheet: Sheet, header: int, rows: list[int], name: int) -> bool:
    """Whether the header recurs under a title, above the same solutions again."""
    for place, row in enumerate(rows[1:-1], 1):
        if sheet.rows[row] == sheet.rows[header] and len(filled(sheet, rows[place - 1])) <= 2:
            following = {sheet.text(r, name) for r in rows[place + 1 : place + 3]}
            if following <= {sheet.text(r, name) for r in rows[: min(place, 5)]}:
                return True
    return False


def _has_nominals_of_samples(
    sheet: Sheet, header: int, rows: list[int], columns: list[Column]
) -> bool:
    """Whether a concentration that was taken for the standards' is given for samples too."""
    at = {column.role: column.index for column in columns}
    for column in columns:
        if column.role is Role.NOMINAL and not names_nominal(sheet.text(header, column.index)):
            given = [row for row in rows if is_number(sheet.text(row, column.index))]
            types = (kind_of_type(sheet.text(row, at.get(Role.TYPE)), "", False) for row in given)
            names = (kind_of_name(sheet.text(row, at[Role.NAME])) for row in given)
            solutions = [row for row in rows if len(filled(sheet, row)) > 2]
            if Kind.SAMPLE in types or (len(given) >= len(solutions) and Kind.SAMPLE in names):
                return True
    return False


def _changes_meaning(
    sheet: Sheet, header: int, rows: list[int], at: dict[Role, int], index: int
) -> bool:
    """Whether a column that would be skipped bears on what the others mean."""
    heading = sheet.text(header, index)
    values = {row: text for row in rows if (text := sheet.text(row, index)) not in ("", heading)}
    if not heading:  # replicates that run on past their heading
        return index - 1 == at.get(Role.COUNT) and any(map(is_number, values.values()))
    if _OF_DILUTION.search(heading.replace("_", " ")) or dilution_columns([key(heading)]):
        is_in_total = key(sheet.text(header, at.get(Role.DILUTION))).startswith("tot")
        return not is_in_total and any(re.search(r"[2-9]|1\d", text) for text in values.values())
    name = key(split_unit(heading)[0])
    is_line = name in _OF_LINE or (name == "mass" and all(map(str.isdecimal, values.values())))
    if is_line and Role.ANALYTE in at:
        readings = [
            (sheet.text(row, at[Role.NAME]), sheet.text(row, at[Role.ANALYTE])) for row in values
        ]
        return len(set(zip(readings, values.values(), strict=True))) > len(set(readings))
    return False
