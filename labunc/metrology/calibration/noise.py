"""How a signal's variance follows its level, within one solution and between solutions."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import numpy as np

from labunc.metrology import fields

_VARIANCES = ("constant", "counting", "flicker", "floor")
_DEVIATIONS = ("between", "between_relative", "blanks_s")
_DOFS = ("dof", "between_dof", "between_relative_dof")
# Less than one degree of freedom says that a small part is all but unknown.
FEWEST_DOF = 1e-6


class Repeats(NamedTuple):
    """What solutions at one level showed, in units of concentration.

    `expected` is the part of their `mean_square` that readings and preparation explain.
    """

    level: float
    dof: float
    mean_square: float
    expected: float


@dataclass(frozen=True)
class Noise:
    """The variance of one reading is max(floor, constant + counting·|y| + flicker·y²).

    Solutions scatter beyond their readings by `between`, a concentration, and `between_relative`,
    a fraction of the concentration. The two add in quadrature or, if `additive`, as they are,
    which stands in for counting noise where there are no replicates (QUAM E.5), and suits a high
    background. Each of the three parts has its degrees of freedom; none means infinitely many.
    `blanks_s` is the s of `blanks` separate blank solutions, as a concentration.
    """

    constant: float = 0.0
    counting: float = 0.0
    flicker: float = 0.0
    floor: float = 0.0
    dof: float | None = None
    between: float = 0.0
    between_dof: float | None = None
    between_relative: float = 0.0
    between_relative_dof: float | None = None
    additive: bool = False
    blanks: int = 0
    blanks_s: float = 0.0

    def __post_init__(self) -> None:
        stated = vars(self)
        for key in (*_VARIANCES, *_DEVIATIONS):
            stated[key] = fields.not_negative(stated[key], key)
        for key in _DOFS:
            if stated[key] is not None:
                stated[key] = max(fields.positive(stated[key], key), FEWEST_DOF)
        fields.flag(self.additive, "additive")
        stated["blanks"] = int(fields.not_negative(self.blanks, "blanks"))

    def of_reading(self, signal: float) -> float:
        """The variance of one reading of this size."""
        level = abs(signal)
        return max(self.floor, self.constant + (self.counting + self.flicker * level) * level)

    def parts(
        self, x: float, signal: float, slope: float, replicates: float
    ) -> tuple[float, float, float]:
        """The variance of a solution's mean signal: from readings, `between` and its relative."""
        absolute, relative = abs(self.between * slope), abs(self.between_relative * x * slope)
        cross = absolute * relative if self.additive else 0.0
        return self.of_reading(signal) / replicates, absolute**2 + cross, relative**2 + cross

    @property
    def dofs(self) -> tuple[float, float, float]:
        """The degrees of freedom of the `parts`."""
        return self.dof or inf, self.between_dof or inf, self.between_relative_dof or inf


def merged(repeats: Iterable[Repeats]) -> list[Repeats]:
    """Pool what was seen at levels that are equal to two digits."""
    alike = defaultdict(list)
    for one in repeats:
        alike[float(f"{one.level:.2g}")].append(one)
    pooled = []
    for level, members in sorted(alike.items()):
        _, dofs, squares, expected = np.array(members).T
        means = np.average([squares, expected], axis=1, weights=dofs).tolist()
        pooled.append(Repeats(level, float(dofs.sum()), *means))
    return pooled
