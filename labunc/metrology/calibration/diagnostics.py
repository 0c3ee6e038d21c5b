"""Do the standards bear out the model and the weights?"""

from dataclasses import dataclass
from math import log

import numpy as np

from labunc.metrology.calibration.least_squares import POWERS, residual_squares
from labunc.metrology.calibration.weights import FloatArray
from labunc.metrology.distributions import chi2_tail, f_tail

# A run tests 25 lines twice over; at 5 % nearly every sound run would raise a false alarm.
SIGNIFICANCE = 0.01


@dataclass(frozen=True)
class Diagnosis:
    """A significance test: F with two degrees of freedom, or χ² with one."""

    test: str
    statistic: float
    dof: tuple[int, ...]
    p: float
    significance: float = SIGNIFICANCE

    @property
    def rejects(self) -> bool:
        return self.p < self.significance

    def __str__(self) -> str:
        symbol = "F" if len(self.dof) == 2 else "χ²"
        p = "p < 0.001" if self.p < 0.001 else f"p = {self.p:.3f}"
        return f"{symbol}({', '.join(map(str, self.dof))}) = {self.statistic:.1f}, {p}"


def chi_squared_test(test: str, statistic: float, dof: int) -> Diagnosis:
    return Diagnosis(test, statistic, (dof,), chi2_tail(statistic, dof))


def lack_of_fit(
    x: FloatArray, y: FloatArray, weights: FloatArray, powers: tuple[int, ...]
) -> Diagnosis | None:
    """Test the model against the replicates' pure error, or failing that against a quadratic."""
    squares = residual_squares(x, y, weights, powers)
    pure, counts = _pure_error(x, y, weights)
    if pure.any():
        test, rest, parameters = "replicates", float(pure.sum()), len(counts)
    elif len(counts) > 3:
        # Identical replicates are one reading, rounded; counting each would overstate the case.
        x, first, level = np.unique(x, return_index=True, return_inverse=True)
        y, weights = y[first], np.bincount(level, weights).astype(float)
        squares = residual_squares(x, y, weights, powers)
        test, rest, parameters = "Mandel", residual_squares(x, y, weights, POWERS["quadratic"]), 3
    else:
        return None
    dof = (parameters - len(powers), len(x) - parameters)
    if min(dof) < 1 or squares == 0:
        return None
    # An exact parabola leaves no rest at all; the floor keeps F finite.
    f = (max(squares - rest, 0) / dof[0]) / (max(rest, 1e-9 * squares) / dof[1])
    return Diagnosis(test, f, dof, f_tail(f, *dof))


def unequal_variance(x: FloatArray, y: FloatArray, weights: FloatArray) -> Diagnosis | None:
    """Bartlett's test that the weighted replicates scatter alike at every level."""
    pure, counts = _pure_error(x, y, weights)
    squares, dof = pure[pure > 0], counts[pure > 0] - 1
    groups, total = len(dof), int(dof.sum())
    if groups < 2:
        return None
    statistic = total * log(squares.sum() / total) - dof @ np.log(squares / dof)
    correction = 1 + (np.sum(1 / dof) - 1 / total) / (3 * (groups - 1))
    return chi_squared_test("Bartlett", max(float(statistic / correction), 0.0), groups - 1)


def _pure_error(x: FloatArray, y: FloatArray, weights: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Each level's Σw·(y − ȳ)², and its number of readings."""
    _, first, level, counts = np.unique(
        x, return_index=True, return_inverse=True, return_counts=True
    )
    offsets = y - y[first][level]
    means = np.bincount(level, weights * offsets) / np.bincount(level, weights)
    squares = np.bincount(level, weights * (offsets - means[level]) ** 2)
    return squares.astype(float), counts.astype(float)
