"""Thermo Qtegra's table export: a Value and a Unit column per analyte, a row per category."""

import re
from collections.abc import Sequence

from budgets.importers.cells import read_factor
from budgets.importers.columns import Role
from budgets.importers.export_builder import ExportBuilder
from budgets.importers.headings import dilution_columns, find, header_rows, key, row_above
from budgets.importers.measurement_date import date_column
from budgets.importers.unread_columns import skip_unread
from labunc.errors import Invalid
from labunc.tables import Sheet

_CATEGORIES = {
    "concentration(average)?": Role.CONCENTRATION,
    "concentrationrsd": Role.CONCENTRATION_RSD,
    "concentration(sd|std)": Role.CONCENTRATION_SD,
    "concentrationperrun": Role.CONCENTRATION_REPLICATE,
    "measuredconcentration(average)?": Role.MEASURED,
    "measuredconcentrationperrun": Role.MEASURED_REPLICATE,
    "standardconcentration": Role.NOMINAL,
    "(raw)?intensity(average)?": Role.SIGNAL,
    "(raw)?intensityrsd": Role.SIGNAL_RSD,
    "(raw)?intensity(sd|std)": Role.SIGNAL_SD,
    "(raw)?intensityperrun": Role.SIGNAL_REPLICATE,
}


def read(sheets: Sequence[Sheet]) -> ExportBuilder | None:
    for sheet in sheets:
        for row, keys in header_rows(sheet):
            if {"label", "value"} <= set(keys) and (above := row_above(sheet, row)) is not None:
                return _read(sheet, row, keys, sheet.texts(above))
    return None


def _read(sheet: Sheet, header: int, keys: list[str], groups: list[str]) -> ExportBuilder | None:
    values = [index for index, name in enumerate(keys) if name == "value"]
    category = find(keys, "category")
    if category is None:
        return None
    if unnamed := [sheet.place(header, index) for index in values if not groups[index]]:
        raise Invalid(
            f'{unnamed[0]}: no analyte is named above this "Value". Export the file again.',
            unnamed[0],
        )
    builder = ExportBuilder("Thermo Qtegra table")
    builder.sheets.append(sheet)
    unknown: dict[str, None] = {}
    dilution, dated = next(iter(dilution_columns(keys)), None), date_column(keys)
    count, previous = 0, None
    held: set[tuple[str, str]] = set()
    for row in range(header + 1, len(sheet.rows)):
        name, what = sheet.text(row, keys.index("label")), sheet.text(row, category)
        if not name or sheet.rows[row] == sheet.rows[header]:
            continue
        role = next((r for words, r in _CATEGORIES.items() if re.fullmatch(words, key(what))), None)
        if role is None:
            unknown[what] = None
            continue
        identity = (name, sheet.text(row, find(keys, "index")))
        entry = (what, sheet.text(row, find(keys, "run")))
        if identity != previous or (entry in held and not identity[1]):
            count, previous, held = count + 1, identity, set()
        held.add(entry)
        solution = builder.row(identity if identity[1] else count, name, sheet.place(row))
        solution.type = solution.type or sheet.text(row, find(keys, "sampletype"))
        solution.dilute(read_factor(sheet, row, dilution), sheet.place(row))
        builder.dates.append(sheet.text(row, dated))
        for index in values:
            unit = sheet.text(row, index + 1) if keys[index + 1 : index + 2] == ["unit"] else ""
            solution.of(groups[index]).take(role, sheet, row, index, unit)
            if unit == "%" and role in (Role.CONCENTRATION, Role.MEASURED):
                builder.internal_standards.add(groups[index])
    read = {*values, dilution, dated, *(find(keys, name) for name in ("label", "index", "run"))}
    skip_unread(builder, sheet, sheet.texts(header), range(header + 1, len(sheet.rows)), read)
    for what in unknown:
        builder.skip(f'Category "{what}"', "It is not needed.")
    return builder
