"""A run's checks, blanks and internal standards, each judged, in the order of measurement."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from budgets.charts.chart import Chart
from budgets.charts.sequence import Mark, Panel, sequence_chart
from budgets.domain.batch.batch import Batch, BatchLine
from budgets.domain.batch.checks import has_failed, judged_checks
from budgets.domain.readings import Reading, SolutionKind
from budgets.domain.records import Measurement
from budgets.runs.verdict.findings import RunFinding

BLANKS = (SolutionKind.CHECK_BLANK, SolutionKind.BLANK)


@dataclass(frozen=True)
class Judged:
    """One reading against its limits. `value` is in per cent, or for a blank in LOQs."""

    line: BatchLine
    solution: Measurement
    reading: Reading
    value: float
    failed: bool


class RunSequence:
    def __init__(self, batch: Batch, findings: Iterable[RunFinding], only: str = "") -> None:
        """With `only`, no other analyte's line is fitted."""
        self.batch, self.data, self.only = batch, batch.data, only
        self._high_blanks = {
            (one.line, name)
            for one in findings
            if one.code == "blank-high"
            for name in one.solutions
        }

    @cached_property
    def lines(self) -> list[BatchLine]:
        """Every calibration of each line that a result rests on."""
        definition = self.data.definition
        analytes = [definition.lines[self.only]] if self.only else definition.analytes
        lines = [
            line
            for analyte in (analytes if definition.calibration else ())
            for line in self.batch.lines_of(analyte)
            if self.only in ("", line.name)
        ]
        used = {line.name for line in lines if line.samples}
        return [line for line in lines if line.name in used]

    @cached_property
    def checks(self) -> list[Judged]:
        return [
            Judged(line, one.solution, one.reading, 100 * one.recovery, has_failed(line, one))
            for line in self.lines
            if line.samples
            for one in judged_checks(line)
        ]

    @cached_property
    def blanks(self) -> dict[str, list[Judged]]:
        """By kind. Procedural blanks that the method subtracts are not judged."""
        subtracted = self.data.definition.symbol_of("blank") is not None
        return {
            kind: [] if subtracted and kind == SolutionKind.BLANK else list(self._blanks(kind))
            for kind in BLANKS
        }

    @cached_property
    def internal_standards(self) -> list[Judged]:
        """Those of the readings that results rest on."""
        low, high = self._internal_standard_limits
        return [
            Judged(line, one.determination, one.reading, 100 * part, not low <= 100 * part <= high)
            for line in self.lines
            for one in line.samples
            if (part := line.line.internal_standard_response(one.reading)) is not None
        ]

    @cached_property
    def is_ordered(self) -> bool:
        return all(one.sequence is not None for one in self._measured)

    @cached_property
    def places(self) -> dict[Measurement, int]:
        """Counted from 1. Rows that were typed in follow those of a file, as they are listed."""
        ordered = sorted(self._measured, key=lambda one: (one.sequence is None, one.sequence or 0))
        return {one: place for place, one in enumerate(ordered, start=1)}

    def failing_lines(self) -> set[str]:
        """Those with a failed check or blank. An internal standard is a solution's own."""
        judged = [*self.checks, *(one for own in self.blanks.values() for one in own)]
        return {one.line.name for one in judged if one.failed}

    def chart(self) -> Chart | None:
        limits, blanks = self.batch.limits, [one for own in self.blanks.values() for one in own]
        panels = [
            Panel("Checks", "%", limits.check_low, limits.check_high, self._marks(self.checks)),
            Panel("Blanks", "× LOQ", None, 1, self._marks(blanks)),
            Panel(
                "Internal standard",
                "%",
                *self._internal_standard_limits,
                self._marks(self.internal_standards),
            ),
        ]
        if not any(panel.marks for panel in panels):
            return None
        return sequence_chart(
            [panel for panel in panels if panel.marks],
            self._calibrations(),
            len(self.places),
            line=self.only,
            is_ordered=self.is_ordered,
        )

    @property
    def _measured(self) -> list[Measurement]:
        return [*self.data.solutions, *self.data.determinations]

    @property
    def _internal_standard_limits(self) -> tuple[float, float]:
        return self.batch.limits.internal_standard_low, self.batch.limits.internal_standard_high

    def _blanks(self, kind: str) -> Iterator[Judged]:
        for line in self.lines:
            if line.loq and (line.samples or kind == SolutionKind.BLANK):
                for solution, reading, found in line.solutions(kind):
                    failed = found > line.loq and (line.name, solution.name) in self._high_blanks
                    yield Judged(line, solution, reading, found / line.loq, failed)

    def _marks(self, judged: Sequence[Judged]) -> list[Mark]:
        """Lines that share an internal standard give one mark."""
        lines = defaultdict(list)
        for one in judged:
            lines[one.solution, one.value, one.failed].append(one.line.name)
        marks = [
            Mark(self.places[solution], solution.name, names, value, failed)
            for (solution, value, failed), names in lines.items()
        ]
        return sorted(marks, key=lambda mark: mark.place)

    def _calibrations(self) -> list[tuple[int, int, bool]]:
        """Each one's first and last place, and whether it calibrates a line again."""
        places, again = defaultdict(set), set()
        seen: dict[str, int] = {}
        for line in self.lines:
            for solution, reading in line.line.read:
                if solution.kind == SolutionKind.STANDARD and reading.nominal:
                    places[solution.series].add(self.places[solution])
                    if seen.setdefault(line.name, solution.series) != solution.series:
                        again.add(solution.series)
        return [(min(own), max(own), series in again) for series, own in sorted(places.items())]
