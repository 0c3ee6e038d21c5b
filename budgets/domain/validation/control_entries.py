"""Control results, sorted into the entries of each chart."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from operator import attrgetter
from typing import NamedTuple, overload

from labunc.errors import Invalid
from labunc.metrology.units import convert

Place = tuple[dt.date, float]  # in time: the day, then the run's id


@lru_cache(maxsize=1024)
def control_key(name: str) -> str:
    return " ".join(name.split()).casefold()


@lru_cache(maxsize=256)
def conversion(unit: str, into: str) -> float | None:
    """The factor between two units, if there is one."""
    try:
        return 1.0 if unit == into else convert(1.0, unit, into, difference=True)
    except Invalid:
        return None


class Occasion(NamedTuple):
    """What one control gave in one run, or in one row of a study."""

    place: Place
    control: str
    unit: str
    results: Mapping[str, Sequence[float]]  # by analyte
    simulated: bool
    origin: str = ""
    ref: str = ""


@dataclass(frozen=True, slots=True)
class Entry:
    """A run's first result on the control. Its repeats share the run's calibration, so they
    would pass for a shift, and would narrow the limits: only the action limits judge them."""

    place: Place
    result: float
    repeats: tuple[float, ...] = ()
    simulated: bool = False
    origin: str = field(default="", compare=False)  # the run's code, or the study's name
    ref: str = field(default="", compare=False)

    @property
    def date(self) -> dt.date:
        return self.place[0]


class Entries(Sequence[Entry]):
    """A chart's entries, each made when first asked for: of years of runs, few ever are."""

    def __init__(self, control: str, analyte: str, unit: str) -> None:
        self.control, self.analyte, self.unit = control, analyte, unit
        self.occasions: list[Occasion] = []
        self._made: dict[int, Entry] = {}

    @cached_property
    def places(self) -> list[Place]:
        return [occasion.place for occasion in self.occasions]

    def __len__(self) -> int:
        return len(self.occasions)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Entries) and self[:] == other[:]

    @overload
    def __getitem__(self, index: int) -> Entry: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Entry, ...]: ...
    def __getitem__(self, index: int | slice) -> Entry | tuple[Entry, ...]:
        made = self._made
        if isinstance(index, slice):
            return tuple([made.get(at) or self[at] for at in range(len(self))[index]])
        if index not in made:
            place, _, unit, results, simulated, origin, ref = self.occasions[index]
            figures, factor = results[self.analyte], conversion(unit, self.unit)
            if factor and factor != 1:
                figures = [figure * factor for figure in figures]
            made[index] = Entry(place, figures[0], tuple(figures[1:]), simulated, origin, ref)
        return made[index]


def gathered(
    occasions: Iterable[Occasion], only: str | None = None
) -> dict[tuple[str, str], Entries]:
    """Sort results into charts, by control key and analyte. `only` names one analyte."""
    charts: dict[tuple[str, str], Entries] = {}

    def chart_for(control: str, analyte: str, unit: str) -> list[Occasion]:
        for name in (control, f"{control} in {unit or 'no unit'}"):
            entries = charts.setdefault((control_key(name), analyte), Entries(name, analyte, unit))
            if conversion(unit, entries.unit):
                return entries.occasions
        return []

    known: dict[tuple[str, str], dict[str, list[Occasion]]] = defaultdict(dict)
    for occasion in sorted(occasions, key=attrgetter("place")):
        by_analyte = known[occasion.control, occasion.unit]
        for analyte in occasion.results if only is None else occasion.results.keys() & {only}:
            if analyte not in by_analyte:
                by_analyte[analyte] = chart_for(occasion.control, analyte, occasion.unit)
            by_analyte[analyte].append(occasion)
    return charts
