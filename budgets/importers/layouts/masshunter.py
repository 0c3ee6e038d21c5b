"""Agilent MassHunter for ICP-MS: a row of analytes above a row of quantities."""

import re
from collections.abc import Sequence

from budgets.importers.columns import RESULTS, Column, Role
from budgets.importers.export import Kind
from budgets.importers.export_builder import ExportBuilder
from budgets.importers.headings import (
    SIGNAL_UNIT,
    header_rows,
    key,
    names_internal_standard,
    row_above,
    split_unit,
)
from budgets.importers.table import columns_named, read_table
from labunc.errors import Invalid
from labunc.tables import Sheet

_ANALYTE = re.compile(r"\d+(?: ?-> ?\d+)? \[?[A-Za-z]{1,3}\b")
_OF_SOLUTION = {
    Role.NAME: ("samplename", "name", "datafile"),
    Role.TYPE: ("type", "sampletype"),
    Role.REJECTED: ("rjct",),
    Role.DILUTION: ("totaldil", "totaldilution", "dilution", "dilutionfactor", "dilfactor", "dil"),
}
_PORTIONS = ("sampleweightorvolume", "finalweightorvolume")
_QUANTITIES = {
    "cps": Role.SIGNAL,
    "cpsrsd": Role.SIGNAL_RSD,
    "cpssd": Role.SIGNAL_SD,
    "conc": Role.CONCENTRATION,
    "concrsd": Role.CONCENTRATION_RSD,
    "concsd": Role.CONCENTRATION_SD,
    "measconc": Role.MEASURED,
    "expconc": Role.NOMINAL,
}


def read(sheets: Sequence[Sheet]) -> ExportBuilder | None:
    builder = ExportBuilder("Agilent MassHunter")
    names: list[str] | None = None
    for sheet in sheets:
        if not (found := _header(sheet)):
            continue
        row, columns = found
        # Counts and concentrations are often exported to a sheet each.
        own = [sheet.text(r, columns[0].index) for r in range(row + 1, len(sheet.rows))]
        if names is None:
            names = own
        if own == names:
            portions = [i for i, text in enumerate(sheet.texts(row)) if key(text) in _PORTIONS]
            for number, (solution, _) in read_table(builder, sheet, row, columns, portions).items():
                for column in portions:
                    solution.note_portion(sheet, number, column)
            _warn_of_dilution(builder, columns)
    solutions = builder.rows.values()
    if any(key(solution.type) == "calblk" for solution in solutions):
        for solution in solutions:
            if key(solution.type) in ("blk", "blank"):  # a laboratory's own type of check
                solution.kind = Kind.CHECK_BLANK
    return builder if names is not None else None


def _header(sheet: Sheet) -> tuple[int, list[Column]] | None:
    for row, keys in header_rows(sheet):
        is_lower = any(name.startswith(("cps", "conc", "measconc", "count")) for name in keys)
        above = row_above(sheet, row) if is_lower else None
        if above is None:
            continue
        of_solution = columns_named(keys, _OF_SOLUTION)
        if not of_solution or of_solution[0].role is not Role.NAME:
            # Some versions head the solution's columns in the upper row.
            of_solution = columns_named([key(t) for t in sheet.texts(above)], _OF_SOLUTION)
        if of_solution and of_solution[0].role is Role.NAME:
            figures = _figures(sheet.texts(above), sheet.texts(row))
            if any(column.role in RESULTS for column in figures):
                _check_groups(sheet, row, figures)
                return row, [*of_solution, *figures]
    return None


def _figures(groups: list[str], headings: list[str]) -> list[Column]:
    columns, analyte = [], ""
    for index, (group, heading) in enumerate(zip(groups, headings, strict=True)):
        if group and not group.startswith("Unnamed:"):
            analyte = group if _ANALYTE.match(group) else ""
        quantity, unit = split_unit(heading)
        role = _QUANTITIES.get(key(quantity))
        if SIGNAL_UNIT.fullmatch(heading) and not role:
            role = Role.SIGNAL if "cps" not in map(key, headings) else None
        if names_internal_standard(analyte) and "recovery" in key(heading):
            role, unit = Role.MEASURED, "%"
        elif names_internal_standard(analyte) and role is Role.MEASURED:
            role = None
        if analyte and role:
            columns.append(Column(index, role, analyte, unit))
    return columns


def _check_groups(sheet: Sheet, row: int, figures: list[Column]) -> None:
    """Refuse a repeated quantity: deleting an analyte's first column also deletes its name."""
    seen = set()
    for column in figures:
        if (column.role, column.analyte) in seen:
            place = sheet.place(row, column.index)
            raise Invalid(
                f'{place}: "{sheet.text(row, column.index)}" comes twice under "{column.analyte}". '
                "Write the analyte's name above this column, or export the file again.",
                place,
            )
        seen.add((column.role, column.analyte))


def _warn_of_dilution(builder: ExportBuilder, columns: list[Column]) -> None:
    roles = {column.role for column in columns if not names_internal_standard(column.analyte)}
    if Role.CONCENTRATION in roles and not roles & {Role.DILUTION, Role.MEASURED}:
        builder.warnings.append(
            '"Conc." includes any dilution entered in MassHunter, and the file has neither '
            '"Total Dil." nor "Meas. Conc." to show it. Export one of them if samples were diluted.'
        )
