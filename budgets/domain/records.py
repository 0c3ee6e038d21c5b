"""A run's records as plain values, which is all that the laboratory's rules know of them."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from budgets.domain.entries import Entries
from budgets.domain.readings import Reading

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

    def reading(self, line: str) -> Reading | None:
        values = self.readings.get(line)
        return Reading.stored(values) if values else None


@dataclass(frozen=True, kw_only=True, eq=False)
class SolutionData(Measurement):
    """A standard, blank, control or rinse."""

    name: str
    kind: str


@dataclass(frozen=True, kw_only=True, eq=False)
class DeterminationData(Measurement):
    """One portion of a sample, taken through the method."""

    sample: SampleName
    number: int
    entries: Entries
