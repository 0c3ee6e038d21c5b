"""What Chochorek and others print, and simulated data that have exactly those figures."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import hypot, sqrt
from random import Random
from statistics import fmean, stdev
from typing import Any

from budgets.demo.study_setup import printed_rows, rounded
from budgets.domain.definition import Line

INSTRUMENT_PERCENT, RANDOM_PERCENT = 1, 2
COUNTS_AT_TOP = 100_000
_SHARES = ("precision", "trueness_crm", "trueness_pt", "sampling")


@dataclass(frozen=True)
class Metal:
    """The printed figures: percentages, and concentrations in mg/L. Each line has a `combined`."""

    name: str
    lines: tuple[Line, ...]
    precision: float
    trueness: float
    proficiency: float
    sampling: float
    lod: float
    stock: float
    stock_plus_minus: float
    combined: tuple[float, ...]

    @property
    def level(self) -> float:
        """The concentration of the control and of the reference material. It is not printed."""
        return self.lines[-1].standards[-1] / 2

    @property
    def printed_parts(self) -> float:
        """The four sources that the study prints, combined."""
        return hypot(self.sampling, self.precision, INSTRUMENT_PERCENT, RANDOM_PERCENT)

    def combined_at(self, concentration: float) -> float:
        return self.combined[0 if concentration <= self.lines[0].standards[-1] else -1]


def printed_metals(lines: Mapping[str, tuple[Line, ...]]) -> list[Metal]:
    rows = printed_rows("water.csv")
    columns = [f"{share}_percent" for share in _SHARES]
    columns += ["lod_mg_per_L", "stock_mg_per_L", "stock_plus_minus"]
    metals = []
    for name, its_lines in lines.items():
        own = [row for row in rows if row["element"] == name]
        figures: list[Any] = [float(own[0][column]) for column in columns]
        figures.append(tuple(float(row["combined_percent"]) for row in own))
        metals.append(Metal(name, its_lines, *figures))
    return metals


class Simulation(Random):
    def around(self, centre: float, percent: float) -> float:
        return rounded(self.gauss(centre, centre * percent / 100))

    def series(self, count: int, mean: float, s: float) -> list[float]:
        """Draw results, and scale them to this very mean and standard deviation."""
        draws = [self.gauss(0, 1) for _ in range(count)]
        centre, spread = fmean(draws), stdev(draws)
        return [rounded(mean + s * (draw - centre) / spread) for draw in draws]

    def pairs(self, count: int, level: float, percent: float) -> list[tuple[float, float]]:
        """Draw duplicates whose pooled RSD is this very figure."""
        draws = [self.gauss(0, 1) for _ in range(count)]
        scale = percent / 100 / sqrt(2 * fmean(draw**2 for draw in draws))
        means = [self.around(level, 25) for _ in draws]
        return [
            (rounded(mean * (1 + scale * draw)), rounded(mean * (1 - scale * draw)))
            for mean, draw in zip(means, draws, strict=True)
        ]

    def signals(self, metal: Metal, line: Line, level: float, count: int) -> dict[str, Any]:
        """Read a solution, with the noise of the printed LOD and of the instrument's 1 %."""
        top = line.standards[-1]
        if level > 2 * top:
            return {"flag": "saturated"}
        noise = hypot(metal.lod / 3, level * INSTRUMENT_PERCENT / 100)
        readings = (self.gauss(level, noise) for _ in range(count))
        return {"signals": [round(COUNTS_AT_TOP * reading / top) for reading in readings]}

    def readings(self, levels: Mapping[Metal, float]) -> dict[str, Any]:
        return {
            line.name: self.signals(metal, line, level, 3)
            for metal, level in levels.items()
            for line in metal.lines
        }
