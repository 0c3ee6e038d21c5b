"""A simulated ICP-MS, whose batches come as MassHunter's table of counts and concentrations."""

import csv
import datetime as dt
import io
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from math import hypot, sqrt
from random import Random
from statistics import fmean, stdev
from typing import NamedTuple

LEVELS = (0.5, 2, 10, 25, 50, 100)  # µg/L
CHECK = 50  # µg/L
CONTROL = "Control water"
CHECK_EVERY = 6  # samples
REPLICATES, COUNTED_SECONDS, MINUTES_A_SOLUTION = 3, 1.0, 4
# Relative standard deviations: of a reading, of a solution, and of the stock's certified values.
FLICKER, UNSTEADINESS, STOCK_U = 0.009, 0.006, 0.015
# Of a result between runs: the flicker of two lines, the solution, and the day's calibration.
BETWEEN_RUNS = hypot(FLICKER * sqrt(2 / REPLICATES), UNSTEADINESS) * sqrt(1 + 1 / len(LEVELS))
INTERNAL_STANDARD, INTERNAL_CPS = "115 In (ISTD)", 210_000


class Line(NamedTuple):
    """Counts a second, and concentrations in µg/L."""

    heading: str
    cps_per_unit: float
    background: float
    usual: float
    in_control: float


LINES = {
    "Ni": Line("60 Ni", 2_100, 45, 4, 20),
    "Cu": Line("63 Cu", 5_600, 160, 28, 40),
    "As": Line("75 As", 640, 6, 3, 10),
    "Pb": Line("208 Pb", 17_500, 240, 3.5, 10),
}

Contents = Mapping[str, float]


class Solution(NamedTuple):
    type: str
    name: str
    contents: Contents
    level: int | None = None


@dataclass(frozen=True)
class Fault:
    """After the solution of this name, an element's line gives only this part of its signal."""

    element: str
    after: str
    response: float


@dataclass
class Batch:
    """One day's sequence. `stock` is what the stock holds, over what its certificate says."""

    random: Random
    stock: Contents
    day: dt.date
    samples: Mapping[str, Contents]
    fault: Fault | None = None
    _response: dict[str, float] = field(default_factory=lambda: dict.fromkeys(LINES, 1.0))

    def export(self) -> bytes:
        of_solution = ["Rjct", "Acq. Date-Time", "Type", "Level", "Sample Name", "Total Dil."]
        of_line = ["ExpConc. [ µg/l ]", "CPS", "CPS RSD"]
        groups = [cell for line in LINES.values() for cell in (line.heading, "", "")]
        file = io.StringIO()
        csv.writer(file).writerows(
            [
                ["Sample", *[""] * (len(of_solution) - 1), *groups, INTERNAL_STANDARD, ""],
                [*of_solution, *of_line * len(LINES), "CPS", "CPS RSD"],
                *self._rows(),
            ]
        )
        return file.getvalue().encode()

    def _rows(self) -> Iterator[list[object]]:
        start = dt.datetime.combine(self.day, dt.time(9))
        for index, one in enumerate(self._sequence()):
            time = start + dt.timedelta(minutes=MINUTES_A_SOLUTION * index)
            row: list[object] = [
                "FALSE",
                f"{time:%Y-%m-%d %H:%M}",
                one.type,
                one.level,
                one.name,
                1,
            ]
            from_stock = one.type in ("CalStd", "CCV")
            # The plasma moves every line alike, which the internal standard takes out.
            plasma = self.random.gauss(1 - 0.003 * index, 0.015)
            for element, line in LINES.items():
                level = one.contents.get(element, 0)
                held = level * (self.stock[element] if from_stock else 1)
                gain = self._response[element] * self.random.gauss(1, UNSTEADINESS)
                cps = plasma * (line.background + gain * line.cps_per_unit * held)
                row += [level if from_stock else "", *self._read(cps)]
            yield [*row, *self._read(plasma * INTERNAL_CPS)]
            if self.fault and one.name == self.fault.after:
                self._response[self.fault.element] = self.fault.response

    def _sequence(self) -> Iterator[Solution]:
        yield Solution("CalBlk", "Calibration blank", {}, 1)
        for number, level in enumerate(LEVELS, start=2):
            yield Solution("CalStd", f"{level:g} ppb", dict.fromkeys(LINES, level), number)
        yield from _checks()
        yield Solution("QC1", CONTROL, {name: line.in_control for name, line in LINES.items()})
        for number, (code, contents) in enumerate(self.samples.items(), start=1):
            yield Solution("Sample", code, contents)
            if number % CHECK_EVERY == 0 or number == len(self.samples):
                yield from _checks()

    def _read(self, cps: float) -> Sequence[str]:
        noise = hypot(sqrt(cps / COUNTED_SECONDS), FLICKER * cps)
        readings = [max(self.random.gauss(cps, noise), 1) for _ in range(REPLICATES)]
        return f"{fmean(readings):.2f}", f"{100 * stdev(readings) / fmean(readings):.2f}"


def _checks() -> list[Solution]:
    return [Solution("CCV", "CCV", dict.fromkeys(LINES, CHECK)), Solution("CCB", "CCB", {})]
