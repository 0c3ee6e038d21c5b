"""A check's errors, held against its limits."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, stdev
from typing import NamedTuple

from labunc.metrology.statement import figure

# An error that is at its limit passes, although 100.0003 − 100 is a hair over 0.0003 in binary.
ROUNDING = 1e-6


class Units(NamedTuple):
    """The units and names that go with the unit of a check's nominal value."""

    reading: str
    limit: str
    error: str
    random: str


UNITS = {
    "g": Units("g", "mg", "Error", "Repeatability s"),
    "mL": Units("g", "%", "Systematic error", "Random error CV"),
    "µL": Units("mg", "%", "Systematic error", "Random error CV"),
}


@dataclass(frozen=True)
class Judged:
    """An error and its limit, in the limit's unit. Either may be missing."""

    value: float | None
    limit: float | None

    @property
    def is_beyond(self) -> bool:
        if self.value is None or self.limit is None:
            return False
        return abs(self.value) > self.limit * (1 + ROUNDING)

    @property
    def text(self) -> str:
        """The error to three digits, or to as many as tell it from a limit that it exceeds."""
        if self.value is None:
            return figure(None)
        digits = 3
        while self.is_beyond and abs(float(f"{self.value:.{digits}g}")) <= (self.limit or 0):
            digits += 1
        value = round(self.value, 9)
        return "−" * (value < 0) + figure(abs(value), digits)


@dataclass(frozen=True)
class Outcome:
    """What a check found. All but `error` and `random` are in the unit of the nominal value."""

    values: tuple[float, ...]
    mean: float
    systematic_error: float
    s: float | None
    error: Judged
    random: Judged

    @property
    def passed(self) -> bool:
        return not (self.error.is_beyond or self.random.is_beyond)


def weighing_outcome(
    readings_g: Sequence[float], weight_g: float, limit_mg: float, s_limit_mg: float | None
) -> Outcome:
    """Judge a check weighing by its worst reading, since a sample is weighed only once."""
    mean, s = fmean(readings_g), _scatter(readings_g)
    worst = max((reading - weight_g for reading in readings_g), key=abs)
    error, random = Judged(1000 * worst, limit_mg), Judged(s and 1000 * s, s_limit_mg)
    return Outcome(tuple(readings_g), mean, mean - weight_g, s, error, random)


def volume_outcome(
    volumes: Sequence[float], nominal: float, limit_percent: float, cv_limit_percent: float | None
) -> Outcome:
    """Judge volumes as ISO 8655-6 does: the mean's error by the nominal volume, s by the mean."""
    mean, s = fmean(volumes), _scatter(volumes)
    error = Judged(100 * (mean - nominal) / nominal, limit_percent)
    random = Judged(s and 100 * s / mean, cv_limit_percent)
    return Outcome(tuple(volumes), mean, mean - nominal, s, error, random)


def _scatter(values: Sequence[float]) -> float | None:
    return stdev(values) if len(values) > 1 else None
