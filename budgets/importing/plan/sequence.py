"""Decides each solution's kind, sample and calibration from its place in the sequence."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import groupby

from budgets.domain.definition import Definition
from budgets.domain.readings import SolutionKind
from budgets.importers import Kind, Purpose, Solution
from budgets.importing.plan.import_plan import (
    ALL_SERIES,
    EACH_SERIES,
    ROW_CELLS,
    SAMPLE,
    Cells,
    PlannedRow,
    cell,
    reading_in,
)
from budgets.importing.plan.solution_names import dilution_in

_KINDS = {
    Kind.STANDARD: SolutionKind.STANDARD.value,
    Kind.BLANK: SolutionKind.BLANK.value,
    Kind.CHECK_BLANK: SolutionKind.BLANK.value,
    Kind.CONTROL: SolutionKind.CONTROL.value,
    Kind.RINSE: SolutionKind.OTHER.value,
    Kind.SAMPLE: SAMPLE,
}


def rows_of(
    solutions: Sequence[Solution],
    columns: Collection[str],
    corrections: Cells,
    definition: Definition,
    kinds_by_name: Mapping[str, str],
    by_addition: bool = False,
) -> tuple[tuple[PlannedRow, ...], int, str]:
    """Return the rows, the number of calibrations in the file, and which of them are taken."""
    as_in_study = definition.calibration is None or definition.calibration.as_in_study
    told = {i: kinds_by_name[s.name] for i, s in enumerate(solutions) if s.name in kinds_by_name}
    told |= {
        i: corrections[key]
        for i in range(len(solutions))
        if (key := cell("row", i, "kind")) in corrections
    }
    kinds = {i: _kind(s, as_in_study and not by_addition) for i, s in enumerate(solutions)} | told
    has_figures = [any(reading_in(s, column) for column in columns) for s in solutions]
    live = [i for i, s in enumerate(solutions) if has_figures[i] and not s.rejected]
    starts = _Calibrations(solutions, columns, kinds).starts(live)
    if by_addition and not starts:
        blanks = (i for i, s in enumerate(solutions) if s.kind is Kind.BLANK)
        kinds |= dict.fromkeys(blanks, SolutionKind.CALIBRATION_BLANK.value)
    kinds |= told

    series = str(corrections.get("series"))
    if series not in (ALL_SERIES, EACH_SERIES, *map(str, range(1, len(starts) + 1))):
        series = "1" if as_in_study else EACH_SERIES
    rows = []
    for index, solution in enumerate(solutions):
        own = max(sum(start <= index for start in starts), 1)
        left_out = ""
        if solution.rejected:
            left_out = "Rejected at the instrument"
        elif not has_figures[index]:
            left_out = "No reading on the method's lines"
        elif series not in (ALL_SERIES, EACH_SERIES, str(own)):
            left_out = f"Belongs to calibration {own} of the file"
        number = own if series == EACH_SERIES else 1
        rows.append(
            PlannedRow(index, solution, solution.name, kinds[index], None, left_out, number)
        )
    reads_names = not as_in_study and definition.symbol_of("dilution") is not None
    rows = [_corrected(row, corrections) for row in _with_dilutions(rows, reads_names)]
    codes = {row.source.name: row.name for row in rows if row.kind == SAMPLE}
    return tuple(_with_parent(row, codes, corrections) for row in rows), len(starts), series


def _kind(solution: Solution, as_in_study: bool) -> str:
    """Under the studies' formulas, blanks are procedural ones and spikes are controls."""
    kind, purpose = _KINDS[solution.kind], solution.purpose
    if as_in_study and purpose is not Purpose.INSTRUMENT_BLANK:
        return kind
    if kind == SolutionKind.BLANK and purpose is not Purpose.METHOD_BLANK:
        return SolutionKind.CHECK_BLANK.value
    is_added = purpose is Purpose.SPIKED_SAMPLE and any(r.added for r in solution.readings.values())
    is_spiked = purpose is Purpose.SPIKED_BLANK or solution.spike_of or is_added
    return SolutionKind.SPIKE.value if is_spiked else kind


def _with_dilutions(rows: Sequence[PlannedRow], reads_names: bool) -> list[PlannedRow]:
    """Give the samples their factors: the file's own, else those in their names."""
    samples = [row for row in rows if row.kind == SAMPLE and not row.source.includes_portion]
    named = {
        row.index: split for row in samples if reads_names and (split := dilution_in(row.name))
    }
    # A file in which every factor is 1 says that none was entered, not that none was made.
    is_diluted = named or any(row.source.dilution not in (None, 1) for row in rows)
    diluted = {}
    for row in samples if is_diluted else ():
        code, factor = named.get(row.index, (row.name, 1.0))
        is_stated = any(r.dilution not in (None, 1) for r in row.source.readings.values())
        if is_stated or not named:
            diluted[row.index] = replace(row, name=code, dilution=row.source.dilution)
        else:
            by_name = factor != 1
            diluted[row.index] = replace(
                row, name=code, dilution=factor, is_diluted_by_name=by_name
            )
    return [diluted.get(row.index, row) for row in rows]


def _corrected(row: PlannedRow, corrections: Cells) -> PlannedRow:
    keys = {name: cell("row", row.index, name) for name in ROW_CELLS}
    own = {name: corrections[key] for name, key in keys.items() if key in corrections}
    if "dilution" in own:
        own["is_diluted_by_name"] = False
    return replace(row, **own)


def _with_parent(row: PlannedRow, codes: Mapping[str, str], corrections: Cells) -> PlannedRow:
    parent = corrections.get(cell("row", row.index, "spike_of"), row.source.spike_of)
    return replace(row, spike_of=codes.get(parent, parent) * (row.kind == SolutionKind.SPIKE))


class _Calibrations:
    """Finds where calibrations start. It marks their blanks, and checks, in `kinds`."""

    def __init__(
        self, solutions: Sequence[Solution], columns: Collection[str], kinds: dict[int, str]
    ) -> None:
        self.solutions, self.columns, self.kinds = solutions, columns, kinds

    def starts(self, live: list[int]) -> list[int]:
        starts: list[int] = []
        in_force: dict[str, list[int]] = {}  # by column, the standards that calibrate it
        for stretch in self._stretches(live):
            standards = [i for i in stretch if self.kinds[i] == SolutionKind.STANDARD]
            if not standards:
                continue
            blanks = self._blanks(stretch, standards)
            holding = {c: own for c in self.columns if (own := self._holding(standards, c))}
            shared = [column for column in holding if column in in_force]
            if starts and len(standards) == 1 and (shared or not holding):
                # It is a check, unless the lines were calibrated with one standard anyway.
                is_alone = shared and all(len(in_force[column]) == 1 for column in shared)
                if not (is_alone and blanks and blanks[0] < standards[0]):
                    self.kinds[standards[0]] = SolutionKind.CONTROL.value
                    continue
            self.kinds |= dict.fromkeys(blanks, SolutionKind.CALIBRATION_BLANK.value)
            again = sum(self._repeats(in_force[c], holding[c], c) for c in shared)
            if not starts or 2 * again > len(shared):
                starts.append(min([*blanks, *standards]))
                in_force |= holding
            else:  # standards of other analytes, or of another range, add to the calibration
                in_force |= {c: [*in_force.get(c, ()), *own] for c, own in holding.items()}
        return starts

    def _stretches(self, live: list[int]) -> list[list[int]]:
        """Split at samples, and where the standards are read again after a check."""
        stretches: list[list[int]] = []
        for _, group in groupby(live, lambda i: self.kinds[i] == SAMPLE):
            stretches.append([])
            read: set[str] = set()
            checked: set[str] = set()  # the standards before the last check, which ends at `cut`
            cut = 0
            for index in group:
                current, kind, name = stretches[-1], self.kinds[index], self.solutions[index].name
                if kind == SolutionKind.STANDARD:
                    if name in checked:
                        stretches[-1:], read, checked = [current[:cut], current[cut:]], set(), set()
                    read.add(name)
                elif kind == SolutionKind.CONTROL:
                    checked, cut = set(read), len(current) + 1
                stretches[-1].append(index)
        return stretches

    def _blanks(self, stretch: list[int], standards: list[int]) -> list[int]:
        """Pick the blanks typed as such, else the last before the standards; and any among them."""
        blanks = [i for i in stretch if self.solutions[i].kind is Kind.BLANK]
        before = [i for i in blanks if i < standards[0]]
        among = [i for i in blanks if standards[0] < i < standards[-1]]
        typed = [i for i in before if self.solutions[i].type]
        return (typed or before[-1:]) + among or blanks[:1]

    def _holding(self, standards: list[int], column: str) -> list[int]:
        """List the standards that were read on a line, and hold its analyte if the file says."""
        return [
            i
            for i in standards
            if (reading := reading_in(self.solutions[i], column))
            and (reading.nominal or not any(r.nominal for r in self.solutions[i].readings.values()))
        ]

    def _repeats(self, earlier: list[int], later: list[int], column: str) -> bool:
        """Whether later standards have the names of the earlier ones, or lie in their range."""
        names = [{self.solutions[i].name for i in rows} for rows in (earlier, later)]
        readings = [[self.solutions[i].readings[column] for i in rows] for rows in (earlier, later)]
        for figure in ("nominal", "signal", "measured"):
            old, new = ([x for r in own if (x := getattr(r, figure))] for own in readings)
            if old and new:
                overlap = min(new) < max(old) and min(old) < max(new)
                return overlap or set(new) <= set(old) or bool(names[0] & names[1])
        return True
