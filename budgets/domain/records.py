"""A run's records as plain values, which is all that the laboratory's rules know of them."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from budgets.domain.entries import Entries, split_key
from budgets.domain.readings import Reading
from labunc.metrology.calibration.noise import Repeats

StoredReadings = Mapping[str, Mapping[str, Any]]  # by line, the fields of a Reading


@dataclass(frozen=True)
class RunDetails:
    pk: int
    code: str
    date: dt.date
    simulated: bool
    analyser: str  # its inventory code, if the run names one
    method_id: int
    method_name: str
    version_id: int
    version_number: int


@dataclass(frozen=True)
class SampleName:
    pk: int
    code: str


@dataclass(frozen=True, kw_only=True, eq=False)
class Measurement:
    """One solution that was put to the analyser."""

    pk: int | None = None
    position: int
    readings: StoredReadings
    left_out: str = ""
    name: str
    sequence: int | None = None  # its place in the order of measurement, where that is known
    series: int = 1  # the calibration that it follows or belongs to
    _read: dict[str, Reading | None] = field(default_factory=dict, init=False, repr=False)

    def reading(self, line: str) -> Reading | None:
        if line not in self._read:
            values = self.readings.get(line)
            self._read[line] = Reading.stored(values) if values else None
        return self._read[line]

    def reading_in_use(self, line: str) -> Reading | None:
        reading = None if self.left_out else self.reading(line)
        return None if reading is None or reading.left_out else reading


@dataclass(frozen=True, kw_only=True, eq=False)
class SolutionData(Measurement):
    """A standard, blank, control or rinse."""

    kind: str
    spike_of: str = ""  # the code of a spike's sample; none for a spiked blank


@dataclass(frozen=True, kw_only=True, eq=False)
class DeterminationData(Measurement):
    """One portion of a sample, taken through the method."""

    sample: SampleName
    number: int
    entries: Entries

    @cached_property
    def symbols(self) -> frozenset[str]:
        """The names of those for which it has entries of its own."""
        return frozenset(split_key(key)[0] for key in self.entries)


@dataclass(frozen=True)
class Learned:
    """What a run takes from its method's earlier runs. It is fixed once a result is in review.

    From then on only the determinations up to `last_pooled` count towards pooled figures, so that
    a sample which is added later moves no result.
    """

    runs: Sequence[tuple[int, str]] = ()  # id and code
    repeats: Mapping[str, Sequence[Repeats]] = field(default_factory=dict)  # by line
    last_pooled: int | None = None
    # By source and analyte or line, each earlier run's id, variance and degrees of freedom.
    variances: Mapping[str, Sequence[tuple[int, float, float]]] = field(default_factory=dict)

    def pools(self, determination: DeterminationData) -> bool:
        return self.last_pooled is None or (determination.pk or 0) <= self.last_pooled
