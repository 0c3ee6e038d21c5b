"""Tables that people make: long, with a row per reading, or wide, with a column per analyte."""

import re
from collections.abc import Sequence

from budgets.importers.cells import read_figure, read_word
from budgets.importers.columns import RESULTS, Column, Role
from budgets.importers.export_builder import ExportBuilder, SolutionBuilder
from budgets.importers.headings import (
    CONCENTRATION_UNIT,
    SIGNAL_UNIT,
    find,
    header_rows,
    key,
)
from budgets.importers.layouts import ratio_table
from budgets.importers.peaks import pair_internal_standard
from budgets.importers.plain_doubts import is_doubtful
from budgets.importers.plain_headings import guess_columns, names_quantity
from budgets.importers.table import read_table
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
    "ratios": ratio_table.TEMPLATE,
}

_IS_SIGNALS = tuple(
    standard + signal
    for standard in ("is", "istd", "internalstandard")
    for signal in ("area", "peakarea", "signal", "intensity", "cps")
)
_ISOTOPE = re.compile(r"\d{1,3} ?[A-Z][a-z]?\b")


def template_csv(shape: str) -> bytes:
    """Write a template, with the byte-order mark that spreadsheets need to read µ."""
    return "".join(",".join(row) + "\r\n" for row in TEMPLATES[shape]).encode("utf-8-sig")


def read(sheets: Sequence[Sheet]) -> ExportBuilder | None:
    for sheet in sheets:
        for row, _ in header_rows(sheet):
            rows = [
                r for r in range(row + 1, min(row + 9, len(sheet.rows))) if not sheet.is_empty(r)
            ]
            headings = _with_units(sheet.texts(row), sheet.texts(rows[0]) if rows else [])
            columns, assumed = guess_columns(headings)
            roles = {column.role for column in columns}
            is_long = Role.ANALYTE in roles
            results = [c for c in columns if c.role in RESULTS and (is_long or c.analyte)]
            if Role.NAME in roles and results and _is_whole_header(sheet, row, results):
                if is_doubtful(sheet, row, columns):
                    break
                builder = ExportBuilder("Plain long table" if is_long else "Plain wide table")
                builder.warnings += assumed
                _read(builder, sheet, row, columns)
                return builder
    return None


def _read(builder: ExportBuilder, sheet: Sheet, header: int, columns: list[Column]) -> None:
    builder.types_have_a_default = False
    keys = [key(text) for text in sheet.texts(header)]
    is_long = any(column.role is Role.ANALYTE for column in columns)
    is_ratio = any(c.role is Role.SIGNAL and keys[c.index] == "response" for c in columns)
    signal = find(keys, *_IS_SIGNALS) if is_long and not is_ratio else None
    name = find(keys, "internalstandard", "istd", "is", "istdname", "isname") if is_long else None
    rows = read_table(builder, sheet, header, columns, [signal])
    signals: dict[str, list[tuple[SolutionBuilder, float | None]]] = {}
    for row, (solution, analyte) in rows.items():
        if (own := read_word(sheet, row, name)) and not is_number(own):
            builder.internal_standard_of[analyte] = own
        if signal is not None:
            signals.setdefault(analyte, []).append((solution, read_figure(sheet, row, signal)[0]))
    for analyte, found in signals.items():
        pair_internal_standard(
            builder, analyte, found, builder.internal_standard_of.get(analyte, "")
        )
    # Beside concentrations in other units, an isotope in per cent is a recovery.
    in_percent = {c.analyte for c in columns if c.role is Role.CONCENTRATION and c.unit == "%"}
    if any(c.role is Role.CONCENTRATION and c.unit not in ("", "%") for c in columns):
        builder.internal_standards |= set(filter(_ISOTOPE.match, in_percent))
    if builder.unread:
        builder.warnings.append(
            f"Columns of numbers that were not read: {', '.join(builder.unread[:20])}. "
            "If one of them matters, map the columns."
        )


def _with_units(headings: list[str], below: list[str]) -> list[str]:
    """Add to the headings the units that stand in a row of their own."""
    units = [text.strip("()[]") for text in below]
    if not any(units) or not all(
        CONCENTRATION_UNIT.fullmatch(u) or SIGNAL_UNIT.fullmatch(u) for u in units if u
    ):
        return headings
    return [
        f"{text} ({unit})" if text and unit else text
        for text, unit in zip(headings, units, strict=True)
    ]


def _is_whole_header(sheet: Sheet, row: int, results: list[Column]) -> bool:
    """Rule out a data row that happens to say "sample", and the upper half of a header."""
    below = next((r for r in range(row + 1, len(sheet.rows)) if not sheet.is_empty(r)), None)
    lower = [] if below is None else [sheet.text(below, column.index) for column in results]
    if any(names_quantity(text) and not SIGNAL_UNIT.fullmatch(text) for text in lower):
        return False
    return not any(map(is_number, sheet.texts(row)))
