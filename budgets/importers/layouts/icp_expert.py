"""Agilent ICP Expert: long, with a row per solution and line, or wide, with a column per line."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence

from budgets.importers.cells import read_factor, read_word
from budgets.importers.columns import Column, Role
from budgets.importers.export_builder import ExportBuilder, SolutionBuilder
from budgets.importers.headings import (
    SIGNAL_UNIT,
    dilution_columns,
    element_of,
    find,
    header_rows,
    key,
)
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
    Role.COUNT: ("numreps", "replicates"),
}
_OWN_HEADINGS = {"solutionlabel", "elementlabel", "unadjusteddata", "flags", "solnconc", "corrcon"}
_REPLICATES = {
    r"intensityreplicate\d+": Role.SIGNAL_REPLICATE,
    r"concentrationreplicate\d+": Role.CONCENTRATION_REPLICATE,
}
_PORTIONS = {"volume": 1, "actvol": 1, "weight": -1, "actwgt": -1}
_WIDE = re.compile(r"(.*\d{3}[.,]\d+ nm) (\S+(?: \S+)?)", re.IGNORECASE)


def read_long(sheets: Sequence[Sheet]) -> ExportBuilder | None:
    for sheet, row, keys in long_headers(sheets):
        builder = ExportBuilder("Agilent ICP Expert")
        read_lines(builder, sheet, row, keys, columns_matching(keys, _REPLICATES))
        return builder
    return None


def long_headers(sheets: Sequence[Sheet]) -> Iterator[tuple[Sheet, int, list[str]]]:
    for sheet in sheets:
        for row, keys in header_rows(sheet):
            roles = {column.role for column in columns_named(keys, _LONG)}
            is_own = _OWN_HEADINGS & set(keys) or {"label", "datetime"} <= set(keys)
            if is_own and {Role.NAME, Role.ANALYTE} <= roles:
                yield sheet, row, keys


def read_lines(
    builder: ExportBuilder, sheet: Sheet, header: int, keys: list[str], replicates: list[Column]
) -> None:
    """Read the long table, whose replicates are in the given columns."""
    builder.standards_show_nominals = True
    taken = {column.index for column in replicates}
    columns = [c for c in columns_named(keys, _LONG) if c.index not in taken] + replicates
    internal = find(keys, "internalstandard", "internalstd")
    factors = _factor_columns(keys)
    units = [index for index, name in enumerate(keys) if name in _LONG[Role.UNIT]]
    if len(units) == 2:  # one follows the measured concentration, one the corrected
        columns += [Column(units[0], Role.MEASURED_UNIT), Column(units[1], Role.UNIT)]
    for row, (solution, analyte) in read_table(builder, sheet, header, columns, factors).items():
        _take_factors(solution, analyte, sheet, row, factors)
        if own := read_word(sheet, row, internal):
            builder.internal_standard_of[analyte] = own
        if key(sheet.text(row, find(keys, *_LONG[Role.UNIT]))) == "ratio":
            builder.internal_standards.add(analyte)


def _factor_columns(keys: list[str]) -> dict[int, int | None]:
    """Give each column of the correction factor its power; None for a dilution."""
    portions = {keys.index(name): power for name, power in _PORTIONS.items() if name in keys}
    return {**portions, **dict.fromkeys(dilution_columns(keys))}


def _take_factors(
    solution: SolutionBuilder, analyte: str, sheet: Sheet, row: int, columns: dict[int, int | None]
) -> None:
    stated = [(f, power) for i, power in columns.items() if (f := read_factor(sheet, row, i))]
    factor = math.prod(math.pow(f, power or 1) for f, power in stated)
    solution.dilute(factor if stated else None, sheet.place(row), analyte)
    solution.includes_portion |= any(f != 1 for f, power in stated if power)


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
        factors = _factor_columns(keys)
        for number, (solution, _) in read_table(builder, sheet, row, columns, factors).items():
            _take_factors(solution, "", sheet, number, factors)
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
