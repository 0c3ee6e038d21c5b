"""Agilent MassHunter Quantitative: groups such as "Cortisol Results" above a row of quantities.

A compound's qualifiers and its internal standard follow it.
"""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import groupby, pairwise

from budgets.importers.export_builder import ExportBuilder
from budgets.importers.headings import (
    HEADER_ROWS,
    folded,
    key,
    names_internal_standard,
    spread_right,
)
from budgets.importers.peak_columns import Headings, InjectionColumns, PeakColumns
from budgets.importers.peaks import Peaks, table_rows
from budgets.importers.unread_columns import skip_unread
from labunc.errors import Invalid
from labunc.tables import Sheet

LAYOUT = "Agilent MassHunter Quantitative"
_GROUP = re.compile(r"(.+) (?:Method|Results)", re.IGNORECASE)
_QUALIFIER = re.compile(r"qualifier\b", re.IGNORECASE)


def read(sheets: Sequence[Sheet]) -> ExportBuilder | None:
    for sheet in sheets:
        rows = [row for row in range(min(len(sheet.rows), HEADER_ROWS)) if not sheet.is_empty(row)]
        for upper, header in pairwise(rows):
            texts = ["" if t.startswith("Unnamed:") else t for t in sheet.texts(upper)]
            if not any(_GROUP.fullmatch(text[:200]) for text in texts):
                continue
            groups = spread_right(texts)
            is_by_compound = key(next(filter(None, texts))) == "compoundmethod"
            reader = _compounds_down if is_by_compound else _injections_down
            if builder := reader(sheet, header, groups):
                return builder
    return None


def _injections_down(sheet: Sheet, header: int, groups: list[str]) -> ExportBuilder | None:
    texts = sheet.texts(header)
    compounds = [m[1] if (m := _GROUP.fullmatch(group[:200])) else "" for group in groups]
    of_sample = Headings({i: texts[i] for i, compound in enumerate(compounds) if not compound})
    injection = InjectionColumns.under(of_sample, "name", "samplename", "datafile")
    peaks = Peaks(LAYOUT, sheet)
    columns: dict[str, PeakColumns] = {}
    read, previous = injection.read, ""
    for compound, indices in _runs(compounds):
        if not compound or _QUALIFIER.match(compound):
            continue
        found = _peak_columns(sheet, header, compound, indices)
        if found.has_results:
            if compound in columns and not names_internal_standard(compound):
                raise _twice(sheet, header, indices[0], compound)
            columns.setdefault(compound, found)  # an internal standard recurs with each compound
            read |= found.read
        if previous and folded(compound).endswith("(istd)"):
            peaks.builder.internal_standard_of[previous] = compound
        previous = "" if names_internal_standard(compound) else compound
    if not injection.names or not columns:
        return None
    pairs = peaks.builder.internal_standard_of.items()
    peaks.builder.internal_standard_of = {name: own for name, own in pairs if own in columns}
    peaks.builder.internal_standards |= set(filter(names_internal_standard, columns))
    rows = table_rows(peaks, header, range(header + 1, len(sheet.rows)), injection)
    for row in rows:
        solution = peaks.injection(row, injection, header)
        for compound, found in columns.items():
            peaks.take(solution, compound, row, found)
    named = [
        f"Qualifier {t}" if _QUALIFIER.match(c) else t
        for c, t in zip(compounds, texts, strict=True)
    ]
    skip_unread(peaks.builder, sheet, named, rows, read)
    return peaks.finish()


def _compounds_down(sheet: Sheet, header: int, groups: list[str]) -> ExportBuilder | None:
    """Read the compound table, which has a row to a compound and a group to an injection."""
    texts = sheet.texts(header)
    (_, of_compound), *injections = (run for run in _runs(groups) if run[0])
    compound = InjectionColumns.under(Headings({i: texts[i] for i in of_compound}), "name")
    columns = [(name, _peak_columns(sheet, header, name, indices)) for name, indices in injections]
    columns = [(name, found) for name, found in columns if found.has_results]
    if not compound.names or not columns or any(_GROUP.fullmatch(n[:200]) for n, _ in columns):
        return None
    peaks = Peaks(LAYOUT, sheet)
    rows = table_rows(peaks, header, range(header + 1, len(sheet.rows)), compound)
    for number, (name, found) in enumerate(columns):
        solution = peaks.builder.row(number, name, sheet.place(header, min(found.figures.values())))
        for row in rows:
            peaks.take(solution, compound.name(sheet, row), row, found)
    read = compound.read.union(*(found.read for _, found in columns))
    skip_unread(peaks.builder, sheet, texts, rows, read)
    return peaks.finish()


def _runs(names: list[str]) -> list[tuple[str, list[int]]]:
    return [(name, list(run)) for name, run in groupby(range(len(names)), names.__getitem__)]


def _peak_columns(sheet: Sheet, header: int, group: str, indices: list[int]) -> PeakColumns:
    headings = Headings({i: sheet.text(header, i) for i in indices})
    found = PeakColumns.under(headings)
    counts = Counter(headings.keys.values())
    for index in found.figures.values():
        if counts[headings.keys[index]] > 1:  # a deleted column took the next group's name along
            raise _twice(sheet, header, index, group)
    return found


def _twice(sheet: Sheet, header: int, column: int, group: str) -> Invalid:
    place = sheet.place(header, column)
    return Invalid(
        f'{place}: "{sheet.text(header, column)}" comes twice under "{group}". Write each '
        "compound's own name above its columns, or export the file again.",
        place,
    )
