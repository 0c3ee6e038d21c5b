"""Decides each solution's kind from its place in the sequence."""

from collections.abc import Collection, Sequence
from itertools import groupby

from budgets.domain.readings import SolutionKind
from budgets.importers import Kind, Solution
from budgets.importing.plan.import_plan import (
    ALL_SERIES,
    SAMPLE,
    Cells,
    PlannedRow,
    cell,
    reading_in,
)

_KINDS = {
    Kind.STANDARD: SolutionKind.STANDARD.value,
    Kind.BLANK: SolutionKind.BLANK.value,
    Kind.CHECK_BLANK: SolutionKind.BLANK.value,
    Kind.CONTROL: SolutionKind.CONTROL.value,
    Kind.RINSE: SolutionKind.OTHER.value,
    Kind.SAMPLE: SAMPLE,
}


def rows_of(
    solutions: Sequence[Solution], columns: Collection[str], corrections: Cells
) -> tuple[tuple[PlannedRow, ...], int, str]:
    """Return the rows, the number of calibrations in the file, and which one is taken."""
    kinds = {
        i: corrections.get(cell("row", i, "kind"), _KINDS[s.kind]) for i, s in enumerate(solutions)
    }
    has_figures = [any(reading_in(s, column) for column in columns) for s in solutions]
    live = [i for i, s in enumerate(solutions) if has_figures[i] and not s.rejected]
    starts: list[int] = []
    stretches = [list(group) for _, group in groupby(live, lambda i: kinds[i] == SAMPLE)]
    for stretch in stretches:
        standards = [i for i in stretch if kinds[i] == SolutionKind.STANDARD]
        if not standards:
            continue
        if starts and len(standards) == 1:  # a standard on its own, later on, is a check
            kinds[standards[0]] = SolutionKind.CONTROL.value
            continue
        blanks = _calibration_blanks(solutions, stretch, standards)
        kinds |= dict.fromkeys(blanks, SolutionKind.CALIBRATION_BLANK.value)
        earlier = [i for i in live if i < stretch[0] and kinds[i] == SolutionKind.STANDARD]
        # Standards of other analytes start no new calibration of these.
        if not starts or _read(solutions, earlier, columns) & _read(solutions, standards, columns):
            starts.append(min([*blanks, *standards]))

    series = str(corrections.get("series", "1"))
    if series not in (ALL_SERIES, *map(str, range(1, len(starts) + 1))):
        series = "1"
    # A file in which every factor is 1 says that none was entered, not that none was made.
    is_diluted = any(solution.dilution not in (None, 1) for solution in solutions)
    rows = []
    for index, solution in enumerate(solutions):
        kind = corrections.get(cell("row", index, "kind"), kinds[index])
        own = max(sum(start <= index for start in starts), 1)
        left_out = ""
        if solution.rejected:
            left_out = "Rejected at the instrument"
        elif not has_figures[index]:
            left_out = "No reading on the method's lines"
        elif series not in (ALL_SERIES, str(own)):
            left_out = f"Belongs to calibration {own} of the file"
        takes_factor = is_diluted and kind == SAMPLE and not solution.includes_portion
        rows.append(
            PlannedRow(
                index,
                solution,
                corrections.get(cell("row", index, "name"), solution.name),
                kind,
                corrections.get(
                    cell("row", index, "dilution"), solution.dilution if takes_factor else None
                ),
                corrections.get(cell("row", index, "left_out"), left_out),
            )
        )
    return tuple(rows), len(starts), series


def _calibration_blanks(
    solutions: Sequence[Solution], stretch: list[int], standards: list[int]
) -> list[int]:
    """Pick the blanks typed as such, else the last before the standards; and any among them."""
    blanks = [i for i in stretch if solutions[i].kind is Kind.BLANK]
    before = [i for i in blanks if i < standards[0]]
    among = [i for i in blanks if standards[0] < i < standards[-1]]
    typed = [i for i in before if solutions[i].type]
    return (typed or before[-1:]) + among or blanks[:1]


def _read(solutions: Sequence[Solution], rows: list[int], columns: Collection[str]) -> set[str]:
    return {column for column in columns if any(reading_in(solutions[i], column) for i in rows)}
