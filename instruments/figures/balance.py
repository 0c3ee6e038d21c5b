"""What is known of a balance: its specification, U = a + b·R, a table by load, or checks."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from instruments.figures.declaration import Figure, Figures, check_coverage_factor
from labunc.errors import Invalid

SPECIFICATION = ("repeatability_mg", "weighings", "linearity_mg", "drift_mg", "temperature_per_K")
LINE = ("expanded_a", "expanded_a_unit", "expanded_b", "expanded_b_unit", "k")
GRAMS = {"g": 1.0, "mg": 1e-3, "µg": 1e-6, "kg": 1e3}
FRACTIONS = {"g/g": 1.0, "mg/g": 1e-3, "%": 1e-2, "ppm": 1e-6}


class Line(NamedTuple):
    """A certificate's U = a + b·R, with a in g and b as a fraction."""

    a: float
    b: float
    k: float

    def expanded(self, reading_g: float) -> float:
        return self.a + self.b * reading_g


@dataclass(frozen=True, kw_only=True)
class Load(Figures):
    """A row of a table by load. It holds below `below_g`; the last row also at it."""

    below_g: float = Figure("Load below", "g").field()
    u_mg: float = Figure("Standard uncertainty", "mg").field()


@dataclass(frozen=True, kw_only=True)
class Check(Figures):
    """Repeated weighings of one certified weight."""

    weight_g: float = Figure("Certified weight", "g").field()
    u_weight_mg: float = Figure("u of the weight", "mg").field()
    mean_g: float = Figure("Mean reading", "g").field()
    s_mg: float = Figure("s of the readings", "mg", zero=True).field()
    n: int | None = Figure("Number of readings", whole=True).field(None)

    def __post_init__(self) -> None:
        if not 0.9 < self.mean_g / self.weight_g < 1.1:
            raise Invalid("The mean is over 10 % from the weight. Are both in g?", "mean_g")


@dataclass(frozen=True, kw_only=True)
class BalanceFigures(Figures):
    capacity_g: float = Figure("Capacity", "g", "A larger mass is refused.").field()
    repeatability_mg: float | None = Figure(
        "Repeatability s", "mg", "The standard deviation of repeated weighings.", zero=True
    ).field(None)
    weighings: int | None = Figure(
        "Number of weighings", help="Gives s its degrees of freedom.", whole=True
    ).field(None)
    linearity_mg: float | None = Figure("Linearity ±", "mg", zero=True).field(None)
    drift_mg: float | None = Figure("Calibration or drift ±", "mg", zero=True).field(None)
    temperature_per_K: float | None = Figure(
        "Temperature coefficient", "1/K", "Of the sensitivity: 2 ppm/K is 2e-6.", zero=True
    ).field(None)
    loads: tuple[Load, ...] = Figure(
        "Table by load", help="The uncertainty of one reading, from light to heavy.", rows=Load
    ).field(())
    checks: tuple[Check, ...] = Figure(
        "Check weighings", help="A mass takes the lightest weight that covers it.", rows=Check
    ).field(())
    expanded_a: float | None = Figure(
        "Constant a", help="Of the uncertainty in use, for readings that are not corrected."
    ).field(None)
    expanded_a_unit: str = Figure("Unit of a", choices=tuple((u, u) for u in GRAMS)).field("")
    expanded_b: float | None = Figure(
        "Slope b", help="The factor of the reading R, such as 1.15e-5.", zero=True
    ).field(None)
    expanded_b_unit: str = Figure(
        "Unit of b", help="None for a plain number.", choices=tuple((u, u) for u in FRACTIONS)
    ).field("")
    k: float | None = Figure("Coverage factor of U", help="Mostly k = 2.").field(None)

    def __post_init__(self) -> None:
        if self.weighings and self.repeatability_mg is None:
            raise Invalid("Give the standard deviation of the weighings.", "repeatability_mg")
        specified = any(getattr(self, name) for name in SPECIFICATION if name != "weighings")
        by_line = any(getattr(self, name) not in (None, "") for name in LINE)
        if specified + by_line + bool(self.loads) + bool(self.checks) != 1:
            place = "expanded_a" if by_line else "repeatability_mg"
            raise Invalid(
                "Describe the balance in one way: by repeatability, linearity and drift; "
                "by U = a + b·R; by a table of loads; or by check weighings.",
                "loads" if self.loads else "checks" if self.checks else place,
            )
        if by_line:
            self._check_line()
        if (self.temperature_per_K or 0) > 0.01:
            raise Invalid("This is a fraction per kelvin: 2 ppm/K is 2e-6.", "temperature_per_K")
        _check_rising([load.below_g for load in self.loads], "loads.{}.below_g")
        _check_rising([check.weight_g for check in self.checks], "checks.{}.weight_g")

    def _check_line(self) -> None:
        needed = {
            "expanded_a": "U = a + b·R needs its constant a.",
            "expanded_a_unit": "Choose the unit in which the certificate prints a.",
            "expanded_b": "U = a + b·R needs its slope b. Type 0 if U is constant.",
            "k": "U needs its coverage factor. Certificates mostly give k = 2.",
        }
        if missing := {n: said for n, said in needed.items() if getattr(self, n) in (None, "")}:
            raise Invalid.at(missing)
        check_coverage_factor(self.k)
        assert self.line
        if self.line.a > self.capacity_g / 100:
            raise Invalid("a is over 1 % of the capacity. Check its unit.", "expanded_a")
        if self.line.b > 0.01:
            raise Invalid("b is over 1 % of the reading. Check its unit.", "expanded_b")

    @property
    def line(self) -> Line | None:
        if self.expanded_a is None or self.expanded_b is None or self.k is None:
            return None
        a = self.expanded_a * GRAMS[self.expanded_a_unit]
        return Line(a, self.expanded_b * FRACTIONS[self.expanded_b_unit or "g/g"], self.k)

    @property
    def greatest_load_g(self) -> float:
        """The capacity, or less if the table or the check weighings end before it."""
        tested = [load.below_g for load in self.loads] + [check.weight_g for check in self.checks]
        return min(self.capacity_g, max(tested, default=self.capacity_g))

    @property
    def summary(self) -> str:
        return f"Up to {self.capacity_g:g} g"


def _check_rising(loads: list[float], place: str) -> None:
    for row, (lighter, heavier) in enumerate(pairwise(loads), 1):
        if heavier <= lighter:
            raise Invalid("List the loads from light to heavy, each once.", place.format(row))
