"""A run as the rules of a batch see it: line by line, in the order of measurement."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf
from typing import NamedTuple

from budgets.domain.batch.finding import Touched
from budgets.domain.batch_limits import BatchLimits
from budgets.domain.definition import Analyte, Line
from budgets.domain.dilution_choice import chosen_determinations
from budgets.domain.lines import RunLine
from budgets.domain.quantification import limit_of
from budgets.domain.readings import Reading, SolutionKind
from budgets.domain.records import DeterminationData, Measurement, SolutionData
from budgets.domain.repeated_solutions import Check, checks_on
from budgets.domain.run_data import RunData
from labunc.metrology.statement import significant, with_unit


class SampleReading(NamedTuple):
    determination: DeterminationData
    reading: Reading
    found: float


@dataclass(frozen=True)
class BatchLine:
    """One calibration of one line, with its checks and the readings that results rest on."""

    data: RunData
    analyte: str
    line: RunLine
    checks: Sequence[Check]

    @cached_property
    def samples(self) -> Sequence[SampleReading]:
        analyte, found = self.data.definition.lines[self.name], []
        for determinations in chosen_determinations(self.data, analyte).values():
            for one in determinations:
                if self.data.line_for(one, analyte) is self.line:
                    reading = one.reading(self.name)
                    if reading and (concentration := self.line.found(reading)) is not None:
                        found.append(SampleReading(one, reading, concentration))
        return found

    @property
    def name(self) -> str:
        return self.line.line.name

    @cached_property
    def loq(self) -> float | None:
        limit = limit_of(self.data, self.line)
        return limit.loq if limit else None

    def solutions(self, *kinds: str) -> list[tuple[SolutionData, Reading, float]]:
        """Those of these kinds that are in use and give a concentration."""
        return [
            (solution, reading, found)
            for solution, reading in self.line.read
            if solution.kind in kinds
            and solution.reading_in_use(self.name)
            and (found := self.line.found(reading)) is not None
        ]

    def reading_u(self, at: float) -> float:
        """What the readings alone leave uncertain of a solution at this concentration."""
        return self.data.noise(self.line.line).reading_variance(at) ** 0.5

    def amount(self, concentration: float) -> str:
        symbol = self.data.definition.calibration
        return with_unit(significant(concentration), symbol.unit if symbol else "")

    def touched(self, samples: Sequence[SampleReading] | None = None) -> Touched:
        chosen = self.samples if samples is None else samples
        return [(one.determination, self.analyte) for one in chosen]

    def between(self, failed: Measurement, good: Sequence[Measurement]) -> list[SampleReading]:
        """The samples back to the last good solution and on to the next; all, in no known order."""
        if failed.sequence is None:
            return list(self.samples)
        places = [one.sequence for one in good if one.sequence is not None]
        start = max((at for at in places if at < failed.sequence), default=-inf)
        end = min((at for at in places if at > failed.sequence), default=inf)
        return [
            one
            for one in self.samples
            if one.determination.sequence is None or start < one.determination.sequence < end
        ]

    def has_samples_between(self, one: Measurement, other: Measurement) -> bool:
        first, last = sorted([one.sequence or 0, other.sequence or 0])
        return any(first < (each.sequence or 0) < last for each in self.data.determinations)

    @property
    def calibrated_at(self) -> int | None:
        """The place of its last standard in the order of measurement."""
        places = [s.sequence for s, _ in self.line.read if s.kind == SolutionKind.STANDARD]
        return max((at for at in places if at is not None), default=None)


class Batch:
    def __init__(self, data: RunData) -> None:
        self.data = data
        self.limits: BatchLimits = data.definition.batch_limits

    @cached_property
    def lines(self) -> list[BatchLine]:
        """The calibrations that any result rests on."""
        analytes = self.data.definition.analytes if self.data.definition.calibration else ()
        return [line for one in analytes for line in self.lines_of(one) if line.samples]

    def lines_of(self, analyte: Analyte) -> list[BatchLine]:
        return self.data.once(
            ("batch lines", analyte.name),
            lambda: [one for line in analyte.lines for one in self._series(analyte, line)],
        )

    def _series(self, analyte: Analyte, line: Line) -> list[BatchLine]:
        first: dict[str, float] = {}
        fitted = [self.data.line(line, number) for number in self.data.calibrations(line)]
        return [BatchLine(self.data, analyte.name, one, checks_on(one, first)) for one in fitted]
