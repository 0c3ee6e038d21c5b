"""Shimadzu LabSolutions' ASCII export: sections such as "[Header]" for each injection."""

import re
from collections.abc import Sequence
from pathlib import PureWindowsPath

from budgets.importers.cells import read_factor, read_figure
from budgets.importers.columns import Role
from budgets.importers.export_builder import ExportBuilder, SolutionBuilder
from budgets.importers.headings import key
from budgets.importers.peak_columns import Headings, InjectionColumns, PeakColumns
from budgets.importers.peaks import Peaks, blocks, filled, table_rows
from budgets.importers.unread_columns import skip_unread
from labunc.tables import Sheet

_RESULTS = re.compile(r"\[(?:compound results|ms quantitative results) ?(\(.*\))?\]", re.I)
_FACTS = ("header", "sampleinformation")


def read(sheets: Sequence[Sheet]) -> ExportBuilder | None:
    for sheet in sheets:
        titles = {row: title for row in range(len(sheet.rows)) if (title := _title(sheet, row))}
        peaks = Peaks("Shimadzu LabSolutions, ASCII", sheet)
        facts: dict[str, tuple[int, int]] = {}  # where each of an injection's facts stands
        first = 0
        for start, rows in blocks(list(titles), sheet):
            if key(titles[start]) == "header":
                facts, first = {}, start
            if key(titles[start]) in _FACTS:
                facts |= _facts(sheet, rows)
            elif match := _RESULTS.fullmatch(titles[start]):
                if header := next((r for r in rows if filled(sheet, r)[0].upper() == "ID#"), None):
                    solution = _injection(peaks, first, facts)
                    _read_table(peaks, solution, match[1], header, [r for r in rows if r > header])
            else:
                peaks.builder.skip(f"Section {titles[start]}", "It is not needed.")
        if any(solution.figures for solution in peaks.builder.rows.values()):
            return peaks.finish()
    return None


def _title(sheet: Sheet, row: int) -> str:
    text = filled(sheet, row)[0] if sheet.width - sheet.rows[row].count("") == 1 else ""
    return text[:100] if text.startswith("[") and text.endswith("]") else ""


def _facts(sheet: Sheet, rows: list[int]) -> dict[str, tuple[int, int]]:
    columns = {row: [i for i, cell in enumerate(sheet.rows[row]) if cell != ""] for row in rows}
    return {key(sheet.text(row, at[0])): (row, at[1]) for row, at in columns.items() if at[1:]}


def _injection(peaks: Peaks, first: int, facts: dict[str, tuple[int, int]]) -> SolutionBuilder:
    sheet = peaks.sheet
    texts = {name: sheet.text(*place) for name, place in facts.items()}
    file = PureWindowsPath(texts.get("datafilename", "")).stem
    name = texts.get("samplename") or texts.get("sampleid") or file or f"Unnamed, row {first + 1}"
    solution = peaks.builder.row(first, name, sheet.place(first))
    solution.type = texts.get("sampletype", "")
    peaks.builder.dates.append(texts.get("acquired") or texts.get("analyzed", ""))
    dilution, portion = (
        read_factor(sheet, *facts[fact]) if fact in facts else None
        for fact in ("dilutionfactor", "sampleamount")
    )
    if dilution or portion:
        solution.dilute((dilution or 1) / (portion or 1), solution.place)
        solution.includes_portion = portion not in (None, 1)
    return solution


def _read_table(
    peaks: Peaks, solution: SolutionBuilder, channel: str | None, header: int, rows: list[int]
) -> None:
    sheet, builder, headings = peaks.sheet, peaks.builder, Headings.of_row(peaks.sheet, header)
    named, columns = InjectionColumns.under(headings, "name"), PeakColumns.under(headings)
    group, number = headings.find("istdgroup"), headings.find("id")
    rows = table_rows(peaks, header, rows, named)
    compounds = {}
    for row in rows:
        compound = named.name(sheet, row)
        if builder.spellings[compound] in solution.figures:
            compound = f"{compound} {channel or ''}(ID {sheet.text(row, number)})"
        compounds[row] = compound
        signal = columns.figures.get(Role.SIGNAL)
        if signal is not None and read_figure(sheet, row, signal)[0] == 0:
            solution.of(compound).flags.append("not found")  # which is written as zero
        else:
            peaks.take(solution, compound, row, columns)
    internal = [row for row in rows if key(sheet.text(row, named.type)).startswith("istd")]
    builder.internal_standards |= {compounds[row] for row in internal}
    for row in set(rows) - set(internal):
        own = [r for r in internal if sheet.text(r, group) == sheet.text(row, group)]
        if len(own) == 1:
            builder.internal_standard_of[compounds[row]] = compounds[own[0]]
    skip_unread(builder, sheet, sheet.texts(header), rows, {group, number, *columns.read})
