"""Waters TargetLynx and QuanLynx summaries: a block per compound, or a block per injection."""

import math
import re
from collections.abc import Sequence

from budgets.importers.cells import read_factor, read_figure
from budgets.importers.export_builder import ExportBuilder, SolutionBuilder
from budgets.importers.peak_columns import Headings, InjectionColumns, PeakColumns
from budgets.importers.peaks import Peaks, blocks, leading, table_rows
from budgets.importers.unread_columns import skip_unread
from labunc.errors import Invalid
from labunc.tables import Sheet

_TITLE = re.compile(
    r"compound(?: \d+| name) ?: ?(.*)|sample name ?: ?(.*?)(?: ?sample id ?:.*)?", re.I
)
_HIDDEN = (
    '"Area" was taken, and "Response" differs from it. If that is for an internal standard, '
    'export "IS Area" too.'
)
_FACTORS = {"factor1": 1, "factor2": 1, "factor3": 1, "divisor1": -1}


def read(sheets: Sequence[Sheet]) -> ExportBuilder | None:
    for sheet in sheets:
        titles = {row: title for row in range(len(sheet.rows)) if (title := _title(sheet, row))}
        peaks = Peaks("Waters TargetLynx", sheet)
        for start, rows in blocks(list(titles), sheet):
            header = next((row for row in rows if _is_header(sheet, row)), None)
            if header is not None:
                _read_block(peaks, titles[start], start, header, [r for r in rows if r > header])
            elif rows:
                peaks.builder.skip(sheet.place(start), "No table of peaks follows it.")
        if peaks.builder.rows:
            return peaks.finish()
    return None


def _title(sheet: Sheet, row: int) -> re.Match[str] | None:
    if sheet.width - sheet.rows[row].count("") > 4:
        return None
    # In a CSV file, a comma in the compound's name may have split the title.
    return _TITLE.fullmatch(
        ("," if sheet.separator == "," else " ").join(leading(sheet, row))[:300]
    )


def _is_header(sheet: Sheet, row: int) -> bool:
    headings = Headings.of_row(sheet, row)
    return bool(_names(headings).names) and PeakColumns.under(headings).has_results


def _names(headings: Headings) -> InjectionColumns:
    return InjectionColumns.under(headings, "name", "sampletext", "id")


def _read_block(
    peaks: Peaks, title: re.Match[str], start: int, header: int, rows: list[int]
) -> None:
    sheet, builder, headings = peaks.sheet, peaks.builder, Headings.of_row(peaks.sheet, header)
    named, columns = _names(headings), PeakColumns.under(headings)
    compound, sample = title.groups()
    if not (compound or sample):
        raise Invalid(f"{sheet.place(start)}: the block has no name.", sheet.place(start))
    factors = {
        i: power for name, power in _FACTORS.items() if (i := headings.find(name)) is not None
    }
    flags = headings.find("primaryflags", "detectionflags", "flags")
    rows = table_rows(peaks, header, rows, named)
    for row in rows:
        if compound:
            # A compound that comes again is of a second report, with injections of its own.
            solution = peaks.injection(
                row, named, compound, sheet.text(row, headings.find("acqtime"))
            )
        else:
            solution = builder.row(start, sample, sheet.place(start))
            peaks.describe(solution, row, named)
        analyte = compound or named.name(sheet, row)
        peaks.take(solution, analyte, row, columns)
        _take_factors(solution, sheet, row, factors)
        if "X" in sheet.text(row, flags):  # the other letters say how the peak was integrated
            solution.of(analyte).flags.append("excluded")
    area, response = headings.find("area"), headings.find("response")
    if columns.internal_standard is None and area is not None and response is not None:
        pairs = [[read_figure(sheet, row, i)[0] or 0 for i in (area, response)] for row in rows]
        if _HIDDEN not in builder.warnings and any(abs(a - r) > 0.5 + a / 100 for a, r in pairs):
            builder.warnings.append(_HIDDEN)
    skip_unread(builder, sheet, sheet.texts(header), rows, {*named.read, *columns.read, *factors})


def _take_factors(
    solution: SolutionBuilder, sheet: Sheet, row: int, powers: dict[int, int]
) -> None:
    """Take the sample list's factors, of which one that was not set reads zero."""
    used = [i for i in powers if read_figure(sheet, row, i)[0]]
    if stated := [math.pow(read_factor(sheet, row, i) or 1, powers[i]) for i in used]:
        solution.dilute(math.prod(stated), sheet.place(row))
