"""The isotope ratios that a file gives: as such, or as quotients of its signals."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import permutations

from budgets.importers import Export, Solution
from budgets.importing.plan.readings import figures_of
from labunc.errors import Invalid

_MOST_ISOTOPES = 20  # of one element, in all modes


@dataclass(frozen=True)
class RatioColumn:
    name: str
    element: str
    over: str
    under: str
    is_quotient: bool  # then `over` and `under` are analytes of the file

    def readings(self, solution: Solution, blank: Solution | None) -> list[float]:
        """Return a ratio for each replicate. Raises Invalid if the solution has no usable ones."""
        names = (self.over, self.under) if self.is_quotient else (self.name,)
        read = [solution.readings[name] for name in names if name in solution.readings]
        if flag := next((one.flag for one in read if one.flag), ""):
            raise Invalid(f'is flagged "{flag}"')
        figures = [figures_of(one.signal, one.signal_replicates) for one in read]
        if len(figures) < len(names) or not all(figures):
            return []
        if len(set(map(len, figures))) > 1:
            figures = [[one.signal or 0.0] for one in read]
        if self.is_quotient and blank:
            pairs = zip(names, figures, strict=True)
            figures = [[x - _signal(blank, name) for x in own] for name, own in pairs]
        if min(map(min, figures)) <= 0:
            raise Invalid("has a reading that is not above " + ("the blank" if blank else "zero"))
        if not self.is_quotient:
            return figures[0]
        return [over / under for over, under in zip(*figures, strict=True)]

    def certified(self, solution: Solution) -> float | None:
        reading = None if self.is_quotient else solution.readings.get(self.name)
        return reading.nominal if reading else None


def ratio_columns(export: Export, elements: Collection[str]) -> dict[str, RatioColumn]:
    found = []
    for element in elements:
        names = [one.name for one in export.analytes if one.element == element]
        if export.holds_ratios:
            masses = (name.split()[1].split("/") for name in names)
            found += [RatioColumn(f"{element} {a}/{b}", element, a, b, False) for a, b in masses]
        else:
            pairs = permutations(names[:_MOST_ISOTOPES], 2)
            found += [RatioColumn(f"{a} / {b}", element, a, b, True) for a, b in pairs]
    return {one.name: one for one in found}


def _signal(blank: Solution, name: str) -> float:
    reading = blank.readings.get(name)
    return (reading and reading.signal) or 0.0
