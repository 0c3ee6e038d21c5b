"""Thermo Chromeleon's summary: under each quantity stand its unit, channel and component.

Tables may lie side by side or below one another, each with the same injections.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

from budgets.importers.columns import Role
from budgets.importers.export import Kind
from budgets.importers.export_builder import ExportBuilder
from budgets.importers.headings import key
from budgets.importers.peak_columns import Headings, InjectionColumns, PeakColumns, is_unit
from budgets.importers.peaks import Peaks, blocks, table_rows
from budgets.importers.solution_kinds import kind_of_name
from budgets.importers.standards_table import standards_in
from budgets.importers.unread_columns import skip_unread
from labunc.errors import Invalid
from labunc.tables import Sheet
from labunc.tables.numbers import is_number

_NAMES = ("injectionname", "samplename", "name")
_QUANTITIES = ("area", "height", "amount")
_UNIT = re.compile(r".*[*·].*|[mµμunp]?[SVAC]|m?AU|counts|min|%|n\.a\.|", re.IGNORECASE)
_CHANNEL = re.compile(
    r"(?:E?C?D|UV|RID?|FID|TCD|FLD|DAD|CAD|MS|TIC)(?:_\w+)?|\w+_\d|\w*Detector\w*"
)
_OF_NOMINALS = ("cal", "calibration", "standards")


def read(sheets: Sequence[Sheet]) -> ExportBuilder | None:
    # People copy the summary to other sheets and work on it there.
    for sheet in sorted(sheets, key=lambda sheet: key(sheet.name) not in ("raw", "summary")):
        peaks = Peaks("Thermo Chromeleon", sheet)
        headers = [row for row in range(len(sheet.rows)) if _is_header(sheet, row)]
        quantities = [set(map(key, sheet.texts(row))) & set(_QUANTITIES) for row in headers]
        has_areas = any("area" in found for found in quantities)
        for (header, rows), found in zip(blocks(headers, sheet), quantities, strict=True):
            if has_areas and found == {"height"}:
                peaks.builder.skip(sheet.place(header), "Its table holds heights; areas are used.")
            elif not _read_table(peaks, header, rows):
                peaks.builder.skip(sheet.place(header), "Its table names no components.")
        if peaks.builder.rows:
            builder = peaks.finish()
            for other in sheets:
                if key(other.name) in _OF_NOMINALS and other is not sheet:
                    _read_nominals(builder, other)
            return builder
    return None


def _is_header(sheet: Sheet, row: int) -> bool:
    words = {cell.casefold() for cell in sheet.rows[row] if isinstance(cell, str)}
    return bool(words & set(_QUANTITIES)) and any(key(word) in _NAMES for word in words)


def _read_table(peaks: Peaks, header: int, rows: list[int]) -> bool:
    sheet, headings = peaks.sheet, Headings.of_row(peaks.sheet, header)
    named = InjectionColumns.under(headings, *_NAMES)
    lower = list(takewhile(lambda row: not named.name(sheet, row), rows))
    components = _components(sheet, headings, lower)
    if not components:
        return False
    rows = rows[len(lower) :]
    rows = table_rows(peaks, max(header, *lower, key=lambda r: _extent(sheet, r)), rows, named)
    again = [i for i, name in headings.keys.items() if name == headings.keys[named.names[0]]]
    number = headings.find("no", "injno", "sampleno")
    for row in rows:
        if len({sheet.text(row, index) for index in again}) > 1:
            raise _unlike(sheet, row, "the tables side by side name different injections")
        solution = peaks.injection(row, named, header, sheet.text(row, number))
        for component, columns in components.items():
            if solution.of(component).values.keys() & columns.figures.keys():
                raise _unlike(sheet, row, f"{component} is given a second time")
            peaks.take(solution, component, row, columns)
    labels = [text or sheet.text(lower[-1], i) for i, text in headings.texts.items()]
    read = named.read.union(again, *(columns.read for columns in components.values()))
    skip_unread(peaks.builder, sheet, labels, rows, read)
    return True


def _components(sheet: Sheet, headings: Headings, lower: list[int]) -> dict[str, PeakColumns]:
    """Find each component's columns. Versions differ in the order of the header's lower rows."""
    indices = [index for index, name in headings.keys.items() if name in _QUANTITIES]
    cells = {row: [sheet.text(row, index) for index in indices] for row in lower}
    units = [row for row in lower if all(is_unit(t) or _UNIT.fullmatch(t) for t in cells[row])]
    others = [row for row in lower if row not in units]
    names = [row for row in others if not all(_CHANNEL.fullmatch(t[:60]) for t in cells[row])]
    is_version_7 = headings.find("injectionname") is not None
    if not names or len(others) > 2 or not (is_version_7 or (len(others), len(names)) == (2, 1)):
        return {}
    name_row = names[-1]
    channel_row = next((row for row in others if row != name_row), name_row)
    groups: dict[tuple[str, str], dict[int, str]] = {}
    for index in indices:
        if (name := sheet.text(name_row, index)) and not is_number(name):
            groups.setdefault((name, sheet.text(channel_row, index)), {})[index] = headings.texts[
                index
            ]
    counts = Counter(name for name, _ in groups)
    components = {}
    for (name, channel), texts in groups.items():
        columns = PeakColumns.under(Headings(texts))
        amount = columns.figures.get(Role.CONCENTRATION)
        unit = next(filter(is_unit, (sheet.text(row, amount) for row in units)), "")
        components[name if counts[name] == 1 else f"{name} ({channel})"] = replace(
            columns, unit=unit
        )
    return components


def _extent(sheet: Sheet, row: int) -> int:
    return max(index for index, cell in enumerate(sheet.rows[row]) if cell != "")


def _unlike(sheet: Sheet, row: int, what: str) -> Invalid:
    place = sheet.place(row)
    return Invalid(f"{place}: {what}. Export one summary of one sequence.", place)


def _read_nominals(builder: ExportBuilder, sheet: Sheet) -> None:
    """Take the nominals from a table that the analyst has added, since the summary has none."""
    try:
        table = standards_in(sheet)
        found = [
            (figures, nominal)
            for solution in builder.rows.values()
            for name, figures in solution.figures.items()
            if table and (nominal := table.find(solution.name, None, name))
        ]
    except Invalid:
        return  # the sheet holds something else, and is listed as skipped
    for figures, nominal in found:
        if nominal.value is not None:
            figures.values[Role.NOMINAL], figures.units[Role.NOMINAL] = (
                [nominal.value],
                nominal.unit,
            )
    if found:
        builder.sheets.append(sheet)
        builder.warnings.append(f'The nominal concentrations are from the sheet "{sheet.name}".')
        for solution in builder.rows.values():
            if not solution.type and kind_of_name(solution.name) is Kind.STANDARD:
                solution.kind = Kind.STANDARD
