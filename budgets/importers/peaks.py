"""What chromatography exports have in common: a peak for each compound in each injection."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from itertools import dropwhile, takewhile

from budgets.importers.cells import is_absent, read_factor, read_figure, read_word
from budgets.importers.columns import Role
from budgets.importers.export import Kind
from budgets.importers.export_builder import ExportBuilder, SolutionBuilder
from budgets.importers.peak_columns import InjectionColumns, PeakColumns
from budgets.importers.solution_kinds import kind_of_name, kind_of_type
from budgets.importers.table import is_summary, refuse_split_cells
from labunc.errors import Invalid
from labunc.tables import Sheet, text_of


class Peaks:
    """Collects peaks into an ExportBuilder. Call `finish` after the last."""

    def __init__(self, layout: str, sheet: Sheet) -> None:
        self.builder = ExportBuilder(layout)
        self.builder.sheets.append(sheet)
        self.builder.has_compounds = True
        self.sheet = sheet
        self._seen: Counter[Hashable] = Counter()
        self._internal_signals: dict[str, list[tuple[SolutionBuilder, float | None]]] = {}

    def injection(
        self, row: int, columns: InjectionColumns, table: Hashable, mark: str = ""
    ) -> SolutionBuilder:
        """Find or make a row's injection. Tables join by name, `mark` and order of occurrence."""
        sheet, name = self.sheet, columns.name(self.sheet, row)
        self._seen[table, name, mark] += 1
        solution = self.builder.row(
            (name, mark, self._seen[table, name, mark]), name, sheet.place(row)
        )
        self.describe(solution, row, columns)
        return solution

    def describe(self, solution: SolutionBuilder, row: int, columns: InjectionColumns) -> None:
        sheet = self.sheet
        solution.type = solution.type or read_word(sheet, row, columns.type)
        solution.level = solution.level or read_word(sheet, row, columns.level)
        if columns.date is not None:
            self.builder.dates.append(sheet.rows[row][columns.date])
        factors = [f for index in columns.dilutions if (f := read_factor(sheet, row, index))]
        portion = read_factor(sheet, row, columns.portion) or 1
        if factors or portion != 1:
            solution.dilute(math.prod(factors) / portion, sheet.place(row))
            solution.includes_portion |= portion != 1

    def take(
        self, solution: SolutionBuilder, compound: str, row: int, columns: PeakColumns
    ) -> None:
        sheet, found = self.sheet, solution.of(compound)
        unit = columns.unit or read_word(sheet, row, columns.unit_column)
        for role, index in columns.figures.items():
            # The signal's "n.a." is no peak, and a flag. That of a concentration only repeats it,
            # or says that there is no calibration.
            if role is Role.SIGNAL:
                found.take(role, sheet, row, index)
            elif Role.SIGNAL not in columns.figures or not is_absent(sheet.text(row, index)):
                found.take(role, sheet, row, index, unit)
        if unit:
            found.units[Role.CONCENTRATION] = unit
        self.builder.corrected_signals |= columns.is_ratio
        if columns.internal_standard is not None:
            signal = read_figure(sheet, row, columns.internal_standard)[0]
            self._internal_signals.setdefault(compound, []).append((solution, signal))

    def finish(self) -> ExportBuilder:
        builder = self.builder
        for compound, signals in self._internal_signals.items():
            if compound not in builder.internal_standard_of:
                pair_internal_standard(builder, compound, signals)
        internal = {*builder.internal_standards, *builder.internal_standard_of.values()}
        internal = {builder.spellings[name] for name in internal}
        for solution in builder.rows.values():
            _drop_idle_nominals(solution, internal)
        self._warn_of_dilution()
        return builder

    def _warn_of_dilution(self) -> None:
        solutions = self.builder.rows.values()
        found = (figures for solution in solutions for figures in solution.figures.values())
        if any(Role.CONCENTRATION in f.values for f in found) and not any(
            s.factors for s in solutions
        ):
            self.builder.warnings.append(
                "The instrument's concentrations include any dilution or weight entered there, and "
                "the file does not show it. Export the dilution factor if samples were diluted."
            )


def pair_internal_standard(
    builder: ExportBuilder,
    compound: str,
    signals: Sequence[tuple[SolutionBuilder, float | None]],
    name: str = "",
) -> None:
    """Give a compound the internal standard whose signals stand beside its own.

    That is the compound called `name`, or the one with these very signals; else a new one.
    """
    stated = [(solution, signal) for solution, signal in signals if signal]
    if not stated:
        return

    def has_these_signals(other: str) -> bool:
        own = (
            (s.figures[other].one(Role.SIGNAL) if other in s.figures else 0, y) for s, y in stated
        )
        return all(math.isclose(found or 0, signal, rel_tol=1e-4) for found, signal in own)

    name = name or next(filter(has_these_signals, stated[0][0].figures), f"{compound} (ISTD)")
    builder.internal_standards.add(name)
    builder.internal_standard_of[compound] = name
    for solution, signal in signals:
        if signal is not None:
            solution.of(name).values.setdefault(Role.SIGNAL, [signal])


def _drop_idle_nominals(solution: SolutionBuilder, internal: set[str]) -> None:
    """Drop nominals that would make a standard of a sample: an internal standard's, and zeros."""
    typed = kind_of_type(solution.type, solution.name, True)
    is_sample = (typed or kind_of_name(solution.name)) is Kind.SAMPLE
    for name, found in solution.figures.items():
        if name in internal or typed is Kind.SAMPLE or (is_sample and not found.one(Role.NOMINAL)):
            found.values.pop(Role.NOMINAL, None)


def blocks(starts: Sequence[int], sheet: Sheet) -> Iterable[tuple[int, list[int]]]:
    """Yield each row of `starts` with the filled rows between it and the next."""
    for start, end in zip(starts, [*starts[1:], len(sheet.rows)], strict=False):
        yield start, [row for row in range(start + 1, end) if not sheet.is_empty(row)]


def filled(sheet: Sheet, row: int) -> list[str]:
    return [sheet.text(row, index) for index, cell in enumerate(sheet.rows[row]) if cell != ""]


def leading(sheet: Sheet, row: int) -> list[str]:
    """Return a row's first cells, up to a gap: a title, without any notes further right."""
    cells = takewhile(lambda cell: cell != "", dropwhile(lambda cell: cell == "", sheet.rows[row]))
    return [text_of(cell) for cell in cells]


def table_rows(
    peaks: Peaks, header: int, rows: Iterable[int], columns: InjectionColumns
) -> list[int]:
    """Pick the rows that are injections, and list the others as skipped."""
    sheet, kept = peaks.sheet, []
    last_heading = max(i for i, cell in enumerate(sheet.rows[header]) if cell != "")
    for row in rows:
        cells = filled(sheet, row)
        if not cells:
            continue
        if columns.name(sheet, row) == columns.name(sheet, header) != "":
            raise Invalid(
                f"{sheet.place(row)}: another table starts here, and it is not clear of what. "
                "Export the file again.",
                sheet.place(row),
            )
        if is_summary(cells[0]) or is_summary(columns.name(sheet, row)):
            peaks.builder.skip(f'Rows "{cells[0][:60]}"', "They sum up other rows.")
        elif not columns.name(sheet, row) or len(cells) == 1:
            peaks.builder.skip(sheet.place(row), "It names no solution.")
        else:
            refuse_split_cells(sheet, row, last_heading)
            kept.append(row)
    return kept
