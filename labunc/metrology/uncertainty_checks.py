"""Observed errors against the uncertainty that was claimed for them, as one check to a series.

A check counts only what is independent. Results of one occasion share its calibration, all
occasions share the laboratory's lasting errors, and a control drifts. The method is labunc's own.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import sqrt
from statistics import fmean, median
from typing import NamedTuple

import numpy as np

from labunc.metrology.distributions import f_tail

TRUENESS = "trueness"  # errors against reference values: the only kind that sees all of u
BETWEEN_REFERENCES = "between_references"
CONTROLS = "controls"
DUPLICATES = "duplicates"

MISS = 2  # standard uncertainties
BLUNDER, BLUNDER_CHANCE = 4, 0.01  # beyond this many, and this unlikely beside the other results
FEWEST_REPEATS = 5
MOST_DOF_OF_A_RUN = 5  # its duplicates share one day, and one estimate of their noise


@dataclass(frozen=True)
class Check:
    """One analyte's squared errors, in units of the variance that was predicted for them.

    `weight` is the claimed u² in those units. `lasting` is the part of the prediction that is one
    and the same error on every occasion. `misses` counts the errors beyond two.
    """

    kind: str
    analyte: str
    mean_square: float
    dof: float
    weight: float
    lasting: float = 0.0
    misses: int = 0

    @property
    def ratio(self) -> float:
        """The observed errors over the predicted ones."""
        return sqrt(self.mean_square)

    @property
    def factor(self) -> float:
        """What u must be multiplied by to hold the errors that this check sees."""
        return self.factor_at(self.mean_square)

    def factor_at(self, mean_square: float) -> float:
        return sqrt(max(1 + (mean_square - 1) / self.weight, 0))


class Deviation(NamedTuple):
    """A result less its reference value, or the mean of some `results` whose variance is `spread`.

    `u` is claimed for one result, and `u_lasting` is the part of it that outlasts a run.
    """

    difference: float
    u: float
    u_reference: float
    u_lasting: float = 0.0
    spread: float = 0.0
    results: int = 1

    @property
    def variance(self) -> float:
        return self.u**2 + self.u_reference**2

    @property
    def square(self) -> float:
        """ζ², or its mean over the single results."""
        return (self.difference**2 + self.spread) / self.variance


class Replicates(NamedTuple):
    """One sample's results: their variance, its dof, and one result's predicted s and claimed u."""

    variance: float
    dof: int
    predicted: float
    u: float

    @property
    def square(self) -> float:
        return self.variance / self.predicted**2


def blunders(squares: Sequence[float]) -> set[int]:
    """Find the few squared errors that no size of u would explain beside the others.

    A mistake is no uncertainty, and a single one would decide a mean square.
    """
    rising = sorted(range(len(squares)), key=squares.__getitem__)
    for count in range(max(len(squares) // 20, 1), 0, -1):
        others = [squares[index] for index in rising[:-count]]
        if len(others) < 2 or squares[rising[-count]] <= BLUNDER**2:
            continue
        usual = fmean(others)
        chance = f_tail(squares[rising[-count]] / usual, 1, len(others)) if usual else 0.0
        if chance * len(squares) < BLUNDER_CHANCE:
            return set(rising[-count:])
    return set()


def reference_checks(
    analyte: str, every: Sequence[Sequence[Deviation]]
) -> tuple[list[Check], set[int]]:
    """Check results against reference values, by occasion: a round, or a material.

    The second check is of how the errors differ between occasions, which no lasting error explains.
    Returns the checks, and the occasions that they leave out as blunders.
    """
    if not every:
        return [], set()
    suspects = blunders([max(one.square for one in found) for found in every])
    left_out = {index for index in suspects if every[index][0].results == 1}
    occasions = [found for index, found in enumerate(every) if index not in left_out]
    count = len(occasions)
    squares = [fmean(one.square for one in found) for found in occasions]
    weight = fmean(fmean(one.u**2 / one.variance for one in found) for found in occasions)
    lasting = fmean(fmean(one.u_lasting**2 / one.variance for one in found) for found in occasions)
    misses = sum(
        max(one.results for one in found)
        for found, square in zip(occasions, squares, strict=True)
        if square > MISS**2
    )
    checks = [Check(TRUENESS, analyte, fmean(squares), count, weight, lasting, misses)]
    if count > 2:
        scores = [fmean(one.difference / one.variance**0.5 for one in found) for found in occasions]
        between = float(np.var(scores, ddof=1))
        checks.append(Check(BETWEEN_REFERENCES, analyte, between, count - 1, weight, 0.0, misses))
    return checks, left_out


def control_check(
    analyte: str, results: Sequence[float], predicted: float, u: float
) -> tuple[Check, int]:
    """Check one result to a run, in order of time, against the s `predicted` between runs.

    Returns the check, and how many blunders it leaves out. It takes FEWEST_REPEATS results.
    """
    centre = median(results)
    left_out = blunders([((result - centre) / predicted) ** 2 for result in results])
    kept = np.array([result for index, result in enumerate(results) if index not in left_out])
    scores = (kept - kept.mean()) / predicted
    total, dof = float(scores @ scores), len(kept) - 1
    # Drift, or a stock that serves many runs, makes neighbours alike (Bayley and Hammersley).
    alike = max(float(scores[1:] @ scores[:-1]) / total, 0.0) if total else 0.0
    independent = max(dof * (1 - alike**2) / (1 + alike**2), 1.0)
    misses = int(np.sum(abs(scores) > MISS))
    check = Check(CONTROLS, analyte, total / dof, independent, (u / predicted) ** 2, 0.0, misses)
    return check, len(left_out)


def duplicate_check(analyte: str, runs: Sequence[Sequence[Replicates]]) -> tuple[Check, int]:
    """Check samples that were analysed more than once. Returns the check and its blunders."""
    samples = [(number, one) for number, found in enumerate(runs) for one in found]
    left_out = blunders([one.square for _, one in samples])
    kept: dict[int, list[Replicates]] = {}
    for index, (number, one) in enumerate(samples):
        if index not in left_out:
            kept.setdefault(number, []).append(one)
    dofs, squares, weights = [], [], []
    for found in kept.values():
        own = [one.dof for one in found]
        dofs.append(min(sum(own), MOST_DOF_OF_A_RUN))
        squares.append(fmean([one.square for one in found], own))
        weights.append(fmean([(one.u / one.predicted) ** 2 for one in found], own))
    misses = sum(one.square > MISS**2 for found in kept.values() for one in found)
    mean_square, weight = fmean(squares, dofs), fmean(weights, dofs)
    return Check(DUPLICATES, analyte, mean_square, sum(dofs), weight, 0.0, misses), len(left_out)
