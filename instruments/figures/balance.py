"""What is known of a balance: its specification, a table by load, or check weighings."""

from dataclasses import dataclass
from itertools import pairwise

from instruments.figures.declaration import Figure, Figures
from labunc.errors import Invalid

SPECIFICATION = ("repeatability_mg", "weighings", "linearity_mg", "drift_mg", "temperature_per_K")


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

    def __post_init__(self) -> None:
        if self.weighings and self.repeatability_mg is None:
            raise Invalid("Give the standard deviation of the weighings.", "repeatability_mg")
        specified = any(getattr(self, name) for name in SPECIFICATION if name != "weighings")
        if specified + bool(self.loads) + bool(self.checks) != 1:
            raise Invalid(
                "Describe the balance in one way: by repeatability, linearity and drift; "
                "by a table of loads; or by check weighings.",
                "loads" if self.loads else "checks" if self.checks else "repeatability_mg",
            )
        if (self.temperature_per_K or 0) > 0.01:
            raise Invalid("This is a fraction per kelvin: 2 ppm/K is 2e-6.", "temperature_per_K")
        _check_rising([load.below_g for load in self.loads], "loads.{}.below_g")
        _check_rising([check.weight_g for check in self.checks], "checks.{}.weight_g")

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
