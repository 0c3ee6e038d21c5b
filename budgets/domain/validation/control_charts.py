"""Control charts: one for each control and analyte of a method.

Limits come from a period's baseline, and a run is judged by what came up to it. So a later run
never changes what an earlier one was told.
"""

import datetime as dt
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from itertools import groupby
from math import inf
from urllib.parse import urlencode

from budgets.domain.validation.control_entries import Entries, Entry, Place
from labunc.metrology import control_chart
from labunc.metrology.control_chart import ControlLimits
from labunc.metrology.type_a import Estimate

BASELINE = 20  # runs, unless a period says otherwise

NOW: Place = (dt.date.max, inf)


class Basis(StrEnum):
    FIRST = "first"
    PREVIOUS = "previous"
    STATED = "stated"


BASES = {
    Basis.FIRST.value: "The first runs of the period",
    Basis.PREVIOUS.value: "The last runs before it",
    Basis.STATED.value: "A stated centre and s",
}


def chart_query(control: str, analyte: str) -> str:
    return urlencode({"control": control, "analyte": analyte})


@dataclass(frozen=True)
class Period:
    starts: dt.date = dt.date.min
    basis: str = Basis.FIRST
    size: int = BASELINE
    stated: ControlLimits | None = None
    reason: str = ""


_FROM_THE_START = Period()


@dataclass(frozen=True)
class Baseline:
    """What a period's limits and precision rest on."""

    period: Period
    entries: tuple[Entry, ...]

    @property
    def complete(self) -> bool:
        return self.period.basis != Basis.FIRST or len(self.entries) == self.period.size

    @property
    def simulated(self) -> bool:
        return any(entry.simulated for entry in self.entries)

    @cached_property
    def limits(self) -> ControlLimits | None:
        """The baseline's limits, provisional until it is complete. None without scatter."""
        results = [entry.result for entry in self.entries]
        if self.period.stated or len(set(results)) < 2:
            return self.period.stated
        return control_chart.control_limits(results)

    @property
    def precision(self) -> Estimate | None:
        """The relative precision of one result. None for a control lost in its own noise."""
        if self.limits is None or self.limits.action[0] <= 0:
            return None
        relative = Estimate(self.limits.centre, self.limits.s).u_rel
        return Estimate(1.0, relative, inf if self.period.stated else len(self.entries) - 1)

    @property
    def rsd_percent(self) -> float | None:
        return 100 * self.precision.u if self.precision else None


@dataclass(frozen=True)
class Point:
    """An entry with its verdict. It is not judged while its `limits` are None."""

    entry: Entry
    period: Period
    limits: ControlLimits | None = None
    broken: tuple[str, ...] = ()

    @property
    def z(self) -> float | None:
        return self.limits.z(self.entry.result) if self.limits else None

    @property
    def in_control(self) -> bool:
        return self.limits is not None and not self.broken

    @property
    def verdict(self) -> str:
        return self.reason or ("in control" if self.limits else "not judged")

    @property
    def reason(self) -> str:
        return "; ".join(control_chart.RULES[rule] for rule in self.broken)


@dataclass(frozen=True)
class ControlChart:
    """The chart of one analyte in one control. Entries and periods are in order of time."""

    control: str
    analyte: str
    unit: str
    entries: Entries
    periods: tuple[Period, ...]
    _baselines: dict[tuple[Period, int, int], Baseline] = field(
        default_factory=dict, init=False, compare=False, repr=False
    )

    @property
    def query(self) -> str:
        return chart_query(self.control, self.analyte)

    @cached_property
    def latest(self) -> Point:
        return self.point(len(self.entries) - 1)

    @property
    def present_baseline(self) -> Baseline:
        """The baseline that the next run will use."""
        return self.baseline_at(NOW)

    def baseline_at(self, place: Place) -> Baseline:
        """The baseline in force for a run at this place in time."""
        period, first = self._period(place[0])
        start = end = first
        if period.basis == Basis.FIRST:
            end = min(first + period.size, bisect_right(self.entries.places, place))
        elif period.basis == Basis.PREVIOUS:
            start = max(first - period.size, 0)
        if (period, start, end) not in self._baselines:
            self._baselines[period, start, end] = Baseline(period, self.entries[start:end])
        return self._baselines[period, start, end]

    def precision_baseline_at(self, place: Place) -> Baseline:
        """The last complete baseline, which gives the precision while a new one is gathered."""
        baseline = earlier = self.baseline_at(place)
        while not earlier.complete and earlier.period.starts > dt.date.min:
            earlier = self.baseline_at((earlier.period.starts - dt.timedelta(1), inf))
        return earlier if earlier.complete else baseline

    def point_at(self, place: Place) -> Point | None:
        places = self.entries.places
        index = bisect_left(places, place)
        return self.point(index) if places[index : index + 1] == [place] else None

    def point(self, index: int) -> Point:
        return next(self._points(range(index, index + 1)))

    def last_points(self, count: int) -> list[Point]:
        return list(self._points(range(len(self.entries))[-count:]))

    def _points(self, indices: range) -> Iterator[Point]:
        """Judge the entries, each stretch under the same limits in one pass."""
        for (period, first, is_baseline), members in groupby(indices, self._stretch):
            start, *others = members
            stop = start + 1 + len(others)
            entries = self.entries[start:stop]
            limits = None if is_baseline else self.baseline_at(entries[0].place).limits
            if limits is None:
                yield from (Point(entry, period) for entry in entries)
                continue
            recent = self.entries[max(start + 1 - control_chart.MEMORY, first) : stop]
            results, repeats = [one.result for one in recent], [one.repeats for one in entries]
            verdicts = control_chart.broken_rules(results, limits, repeats)
            for entry, broken in zip(entries, verdicts, strict=True):
                yield Point(entry, period, limits, broken)

    def _stretch(self, index: int) -> tuple[Period, int, bool]:
        """An entry's period, that period's first index, and whether it is still the baseline."""
        period, first = self._period(self.entries.places[index][0])
        return period, first, period.basis == Basis.FIRST and index < first + period.size

    def _period(self, day: dt.date) -> tuple[Period, int]:
        """The period of a day, and the index of its first entry."""
        period = next((one for one in reversed(self.periods) if one.starts <= day), _FROM_THE_START)
        return period, bisect_left(self.entries.places, (period.starts, -inf))
