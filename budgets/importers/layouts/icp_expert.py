"""Agilent ICP Expert: long, with a row per solution and line, or wide, with a column per line."""

import math
import re
from collections import Counter
from collections.abc import Sequence

from budgets.importers.cells import read_factor, read_word
from budgets.importers.columns import Column, Role
from budgets.importers.export_builder import ExportBuilder, SolutionBuilder
from budgets.importers.headings import SIGNAL_UNIT, element_of, find, header_rows, key
from budgets.importers.table import columns_matching, columns_named, read_table
from labunc.tables import Sheet

_NAME = ("solutionlabel", "label", "samplelabel", "samplelabels")
_LONG = {
    Role.NAME: _NAME,
    Role.ANALYTE: ("element",),
    Role.TYPE: ("type",),
    Role.FLAG: ("flags",),
    Role.UNIT: ("unit", "units"),
    Role.MEASURED: ("unadjusteddata", "solnconc"),
    Role.CONCENTRATION: ("concentration", "corrcon", "corrconc"),
    Role.CONCENTRATION_RSD: ("concentrationrsd", "rsd"),
    Role.SIGNAL: ("intensity", "int"),
    Role.SIGNAL_SD: ("intensitysd", "intsd"),
    Role.SIGNAL_RSD: ("intensityrsd", "intrsd"),
    Role.COUNT: ("replicates",),
}
_OWN_HEADINGS = {"solutionlabel", "elementlabel", "unadjusteddata", "flags", "solnconc", "corrcon"}
_REPLICATES = {
    r"intensityreplicate\d+": Role.SIGNAL_REPLICATE,
    r"concentrationreplicate\d+": Role.CONCENTRATION_REPLICATE,
}
_FACTORS = {"dilution": 1, "df": 1, "volume": 1, "actvol": 1, "weight": -1, "actwgt": -1}
_WIDE = re.compile(r"(.*\d{3}[.,]\d+ nm) (\S+(?: \S+)?)", re.IGNORECASE)


def read_long(sheets: Sequence[Sheet]) -> ExportBuilder | None:
    for sheet in sheets:
        for row, keys in header_rows(sheet):
            roles = {column.role for column in columns_named(keys, _LONG)}
            is_own = _OWN_HEADINGS & set(keys) or {"label", "datetime"} <= set(keys)
            if is_own and {Role.NAME, Role.ANALYTE} <= roles:
                return _read_long(sheet, row, keys)
    return None


def _read_long(sheet: Sheet, header: int, keys: list[str]) -> ExportBuilder:
    builder = ExportBuilder("Agilent ICP Expert")
    builder.standards_show_nominals = True
    columns = columns_named(keys, _LONG) + columns_matching(keys, _REPLICATES)
    units = [index for index, name in enumerate(keys) if name in _LONG[Role.UNIT]]
    if len(units) == 2:  # one follows the measured concentration, one the corrected
        columns += [Column(units[0], Role.MEASURED_UNIT), Column(units[1], Role.UNIT)]
    for row, (solution, analyte) in read_table(builder, sheet, header, columns).items():
        _take_factors(solution, analyte, sheet, row, keys)
        if own := read_word(sheet, row, find(keys, "internalstandard", "internalstd")):
            builder.internal_standard_of[analyte] = own
        if key(sheet.text(row, find(keys, *_LONG[Role.UNIT]))) == "ratio":
            builder.internal_standards.add(analyte)
    return builder


def _take_factors(
    solution: SolutionBuilder, analyte: str, sheet: Sheet, row: int, keys: list[str]
) -> None:
    stated = {name: f for name in _FACTORS if (f := read_factor(sheet, row, find(keys, name)))}
    factor = math.prod(math.pow(f, _FACTORS[name]) for name, f in stated.items())
    solution.dilute(factor if stated else None, sheet.place(row), analyte)
    solution.includes_portion |= any(stated[n] != 1 for n in stated.keys() - {"dilution", "df"})


def read_wide(sheets: Sequence[Sheet]) -> ExportBuilder | None:
    found = [(sheet, *header) for sheet in sheets if (header := _wide_header(sheet))]
    if not found:
        return None
    # Intensities and concentrations may have a sheet each, which join only if their labels agree.
    labels = [
        [sheet.text(r, name) for r in range(row + 1, len(sheet.rows)) if sheet.text(r, name)]
        for sheet, row, name in found
    ]
    found = [table for table, own in zip(found, labels, strict=True) if own == labels[0]]
    lines = Counter(line for sheet, row, _ in found for line, _ in _lines(sheet, row).values())
    builder = ExportBuilder("Agilent ICP Expert, wide")
    builder.standards_show_nominals = True
    for sheet, row, name in found:
        keys = [key(text) for text in sheet.texts(row)]
        columns = [Column(name, Role.NAME), *columns_named(keys, {Role.TYPE: ("type",)})]
        for index, (line, unit) in _lines(sheet, row).items():
            analyte = line if lines[line] > 1 else sheet.text(row, index)
            role = Role.SIGNAL if SIGNAL_UNIT.fullmatch(unit) else Role.CONCENTRATION
            columns.append(Column(index, role, analyte, unit))
            if key(unit) == "ratio":
                builder.internal_standards.add(analyte)
        for number, (solution, _) in read_table(builder, sheet, row, columns).items():
            _take_factors(solution, "", sheet, number, keys)
    return builder


def _wide_header(sheet: Sheet) -> tuple[int, int] | None:
    for row, keys in header_rows(sheet):
        name = find(keys, *_NAME)
        if name is not None and _lines(sheet, row):
            return row, name
    return None


def _lines(sheet: Sheet, row: int) -> dict[int, tuple[str, str]]:
    matches = {i: _WIDE.fullmatch(text[:100]) for i, text in enumerate(sheet.texts(row))}
    return {
        index: (match[1], match[2])
        for index, match in matches.items()
        if match and element_of(match[1]) and "sd" not in key(match[2])
    }
