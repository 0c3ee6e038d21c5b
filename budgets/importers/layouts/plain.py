"""Tables that people make: long, with a row per reading, or wide, with a column per analyte."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from budgets.importers.columns import REPLICATE_OF, RESULTS, Column, Role
from budgets.importers.export_builder import ExportBuilder
from budgets.importers.headings import (
    CONCENTRATION_UNIT,
    SIGNAL_UNIT,
    element_of,
    header_rows,
    key,
    split_unit,
)
from budgets.importers.table import columns_named, read_table
from labunc.tables import Sheet
from labunc.tables.numbers import is_number

TEMPLATES = {
    "long": (
        ("Name", "Kind", "Analyte", "Nominal", "Signal 1", "Signal 2", "Concentration", "Unit"),
        ("Blank", "blank", "Cu", "0", "12", "15", "", "µg/L"),
        ("Standard 1", "standard", "Cu", "10", "1020", "1008", "", "µg/L"),
        ("Standard 2", "standard", "Cu", "20", "2011", "2030", "", "µg/L"),
        ("Standard 3", "standard", "Cu", "50", "5040", "4995", "", "µg/L"),
        ("Example sample", "sample", "Cu", "", "1530", "1541", "", "µg/L"),
    ),
    "wide": (
        ("Name", "Kind", "Cu nominal (µg/L)", "Cu signal", "Zn nominal (µg/L)", "Zn signal"),
        ("Blank", "blank", "0", "12", "0", "40"),
        ("Standard 1", "standard", "10", "1020", "20", "655"),
        ("Standard 2", "standard", "20", "2011", "40", "1262"),
        ("Standard 3", "standard", "50", "5040", "100", "3110"),
        ("Example sample", "sample", "", "1530", "", "871"),
    ),
}

_OF_ROW = {
    Role.NAME: (
        *("name", "samplename", "solutionname", "solution", "sample", "sampleid", "samplecode"),
        *("solutionlabel", "label", "id", "probe", "probenname"),
    ),
    Role.TYPE: ("kind", "type", "sampletype", "typ"),
    Role.ANALYTE: ("analyte", "analytename", "element", "isotope", "line", "compound", "analyt"),
    Role.UNIT: ("unit", "units", "einheit"),
    Role.DILUTION: ("dilution", "dilutionfactor"),
    Role.REPLICATE: ("replicate", "rep"),
    Role.REJECTED: ("rejected",),
}
_SIGNAL = r"signal|intensity|cps|counts|area|peak area|absorbance|response"
_QUANTITIES = tuple(
    (role, re.compile(rf"(?:(.*?) )??(?:{words})(?: ?(\d+))?", re.IGNORECASE))
    for role, words in (
        (Role.NOMINAL, r"nominal(?: conc\.?| concentration)?|standard concentration"),
        (Role.CONCENTRATION_RSD, r"conc(?:\.|entration)? %?rsd"),
        (Role.SIGNAL_RSD, rf"(?:(?:{_SIGNAL}) )?%?rsd(?: ?%)?"),
        (Role.CONCENTRATION_SD, r"conc(?:\.|entration)? sd"),
        (Role.SIGNAL_SD, rf"(?:{_SIGNAL}) sd"),
        (Role.SIGNAL, _SIGNAL),
        (Role.CONCENTRATION, r"conc\.?|concentration|konzentration"),
        (Role.COUNT, r"replicates"),
        (Role.FLAG, r"flags?"),
    )
)
_BARE_LINE = re.compile(r"\d{0,3} ?[A-Za-z]{1,2}(?:[ -]?\d+(?:[.,]\d+)?(?: ?nm)?)?(?: ?[(\[].*)?")


def template_csv(shape: str) -> bytes:
    """Write a template, with the byte-order mark that spreadsheets need to read µ."""
    return "".join(",".join(row) + "\r\n" for row in TEMPLATES[shape]).encode("utf-8-sig")


def read(sheets: Sequence[Sheet]) -> ExportBuilder | None:
    for sheet in sheets:
        for row, _ in header_rows(sheet):
            columns, assumed = guess_columns(sheet.texts(row))
            roles = {column.role for column in columns}
            is_long = Role.ANALYTE in roles
            results = [c for c in columns if c.role in RESULTS and (is_long or c.analyte)]
            if Role.NAME in roles and results and _is_whole_header(sheet, row, results):
                builder = ExportBuilder("Plain long table" if is_long else "Plain wide table")
                builder.warnings += assumed
                builder.types_have_a_default = False
                _skip_unread(builder, sheet, row, columns)
                read_table(builder, sheet, row, columns)
                return builder
    return None


def _is_whole_header(sheet: Sheet, row: int, results: list[Column]) -> bool:
    """Rule out a data row that happens to say "sample", and the upper half of a header."""
    below = next((r for r in range(row + 1, len(sheet.rows)) if not sheet.is_empty(r)), None)
    lower = [] if below is None else [sheet.text(below, column.index) for column in results]
    if any(_quantity(split_unit(text[:200])[0]) for text in lower):
        return False
    return not any(map(is_number, sheet.texts(row)))


def guess_columns(headings: Sequence[str]) -> tuple[list[Column], list[str]]:
    """Guess the columns from their headings, and list what had to be assumed."""
    columns = columns_named([key(heading) for heading in headings], _OF_ROW)
    taken = {column.index for column in columns}
    is_long = any(column.role is Role.ANALYTE for column in columns)
    bare = []
    for index, heading in enumerate(headings):
        if index in taken:
            continue
        if column := _column(index, heading[:200], is_long):
            columns.append(column)
        elif not is_long and element_of(heading) and _BARE_LINE.fullmatch(heading[:200]):
            bare.append(Column(index, Role.SIGNAL, heading))
    assumed = []
    if not is_long:
        # Beside columns of signals, one concentration for the whole row is that of a standard.
        columns = [
            replace(c, role=Role.NOMINAL) if c.role is Role.CONCENTRATION and not c.analyte else c
            for c in columns
        ]
    if bare and not any(column.role in RESULTS and column.analyte for column in columns):
        are_signals = any(column.role is Role.NOMINAL for column in columns)
        role = Role.SIGNAL if are_signals else Role.CONCENTRATION
        columns += [replace(column, role=role) for column in bare]
        assumed.append(
            f'Columns such as "{bare[0].analyte}" do not say what they hold, and were read as '
            f"{role}s. If they are not, map the columns."
        )
    return _without_doubles(columns), assumed


def _column(index: int, heading: str, is_long: bool) -> Column | None:
    words, unit = split_unit(heading.replace("_", " "))
    is_signal = bool(SIGNAL_UNIT.fullmatch(unit))
    if not is_signal and not CONCENTRATION_UNIT.fullmatch(unit):
        words, unit = (words, unit) if _quantity(words) else (heading.replace("_", " "), "")
    if found := _quantity(words):
        role, analyte, number = found
        if is_long and analyte:
            return None
        return Column(index, REPLICATE_OF.get(role, role) if number else role, analyte, unit)
    if unit and not is_long and (is_signal or unit != "%" or element_of(words)):
        return Column(index, Role.SIGNAL if is_signal else Role.CONCENTRATION, words, unit)
    return None


def _quantity(words: str) -> tuple[Role, str, str] | None:
    for role, pattern in _QUANTITIES:
        if match := pattern.fullmatch(words):
            return role, match[1] or "", match[2] or ""
    return None


def _without_doubles(columns: list[Column]) -> list[Column]:
    """Turn columns with the same meaning into replicates."""
    meanings = Counter((column.role, column.analyte) for column in columns)
    return [
        replace(c, role=REPLICATE_OF.get(c.role, c.role)) if meanings[c.role, c.analyte] > 1 else c
        for c in columns
    ]


def _skip_unread(builder: ExportBuilder, sheet: Sheet, row: int, columns: list[Column]) -> None:
    read = {column.index for column in columns}
    for index, heading in enumerate(sheet.texts(row)):
        if heading and index not in read:
            builder.skip(f'Column "{heading[:60]}"', "Its heading is not one that is read.")
