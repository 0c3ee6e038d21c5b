"""How far solutions scatter beyond their replicates: from residuals, repeats and earlier runs.

A few standards leave this vague, so no single figure is believed. Every pair of an absolute and a
relative standard deviation on a grid is weighed by its restricted likelihood, and the mixture is
then put as a standard deviation with degrees of freedom that gives the same 95 % interval. The
grid, the prior and that last step are labunc's own.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from math import sqrt

import numpy as np
from scipy.special import ndtr, stdtrit

from labunc.metrology.calibration.noise import FEWEST_DOF, Noise, Repeats
from labunc.metrology.calibration.weights import FloatArray

_RELATIVE = np.geomspace(2e-4, 0.3, 32)
_ABSOLUTE_STEPS = 20
# Before any data are seen, the chance that replicates show all the scatter at zero.
_NOTHING_AT_ZERO = 0.75
# And the chance that this run is unlike the method's earlier ones.
_UNLIKE_EARLIER = 0.03
_QUANTILES = np.array([0.84, 0.975])
_DOFS = np.geomspace(3, 1000, 100)  # fewer would put the width into k, and leave u too small
_T = stdtrit(_DOFS, _QUANTILES[:, None])


@dataclass(frozen=True, eq=False)
class Standards:
    """A line's standards in units of concentration: `found` is each signal over the slope."""

    x: FloatArray
    found: FloatArray
    expected: FloatArray  # each one's variance from its readings and its preparation
    powers: tuple[int, ...]

    @property
    def design(self) -> FloatArray:
        return (self.x / np.abs(self.x).max())[:, None] ** self.powers

    @property
    def background(self) -> float:
        """The concentration that would give the signal of a solution that holds nothing."""
        return float((self.found - self.x)[np.abs(self.x).argmin()])

    @property
    def _key(self) -> tuple[object, ...]:
        return *(tuple(row.tolist()) for row in (self.x, self.found, self.expected)), self.powers

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Standards) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)


def with_between_solutions(
    noise: Noise,
    calibrations: Sequence[Standards],
    at_ends: tuple[float, float],
    repeats: Sequence[Repeats] = (),
    earlier: Sequence[Repeats] = (),
) -> Noise:
    """Add the scatter between solutions to the noise of the readings.

    `at_ends` is the variance of a solution's mean from its readings, at zero and at the top.
    """
    return _weighed(noise, tuple(calibrations), at_ends, tuple(repeats), tuple(earlier))


@lru_cache(maxsize=512)  # a preview, its import and each later edit weigh the same evidence
def _weighed(
    noise: Noise,
    calibrations: tuple[Standards, ...],
    at_ends: tuple[float, float],
    repeats: tuple[Repeats, ...],
    earlier: tuple[Repeats, ...],
) -> Noise:
    x = np.concatenate([standards.x for standards in calibrations])
    top = float(np.abs(x).max())
    absolute, relative, prior = _grid(top, x, at_ends[0], sqrt(noise.flicker))
    adds = np.full(len(prior), not noise.floor)  # whether a pair adds as it is
    pairs = len(prior)
    background = float(np.mean([standards.background for standards in calibrations]))
    if at_ends[0] and background > np.abs(x[x != 0]).min():
        # What moves the signal may move a high background too: τ·(x + background), which is
        # additive. That is taken to be as likely as no scatter at zero.
        steady = absolute == 0
        adds = np.append(adds, steady[steady])
        prior = np.append(np.where(steady, prior / 2, prior), prior[steady] / 2)
        absolute = np.append(absolute, background * relative[steady])
        relative = np.append(relative, relative[steady])

    def between(levels: FloatArray) -> FloatArray:
        parts = absolute[:, None], relative[:, None] * np.abs(levels)
        return np.square(np.where(adds[:, None], np.add(*parts), np.hypot(*parts)))

    def likelihood(seen: Sequence[Repeats]) -> FloatArray:
        levels, dofs, squares, expected = np.array(seen).reshape(-1, 4).T
        variances = expected + between(levels)
        return -(np.log(variances) + squares / variances) @ dofs / 2

    if earlier:
        learned = _normalised(np.log(prior) + likelihood(earlier))
        prior = (1 - _UNLIKE_EARLIER) * learned + _UNLIKE_EARLIER * prior
    of_standards = sum(
        _restricted_likelihood(one, one.expected + between(one.x)) for one in calibrations
    )
    evidence = np.log(prior) + of_standards + likelihood(repeats)
    weights = _normalised(evidence)
    additive = bool(weights @ adds > 0.5)

    ends = np.array(at_ends) + between(np.array([0.0, top]))
    low, low_dof = _as_student(weights, ends[:, 0])
    # A background that may be steady must not vouch for a small τ at the top.
    high, high_dof = _as_student(_normalised(evidence[:pairs]), ends[:pairs, 1])
    s_0 = sqrt(max(low - at_ends[0], 0.0))
    s_top = sqrt(max(high - at_ends[1], s_0**2))
    s_1 = (s_top - s_0 if additive else sqrt(max(s_top**2 - s_0**2, 0.0))) / top
    noise = replace(noise, between=s_0, between_relative=s_1, additive=additive)
    # Welch-Satterthwaite, backwards: with these dof, the whole has the mixture's at both ends.
    dof_0 = max(low_dof * (s_0**2 / low) ** 2, FEWEST_DOF)
    _, of_0, of_1 = noise.parts(top, 0.0, 1.0, 1.0)
    left = high**2 / high_dof - of_0**2 / dof_0
    dof_1 = max(of_1**2 / left, FEWEST_DOF) if left > of_1**2 / _DOFS[-1] else _DOFS[-1]
    return replace(noise, between_dof=dof_0, between_relative_dof=float(dof_1))


def residual_repeats(standards: Standards, noise: Noise) -> list[Repeats]:
    """The standards' residuals as evidence for later runs, with the dof that the fit leaves."""
    root = np.sqrt(standards.expected + [sum(noise.parts(x, 0, 1, 1)[1:]) for x in standards.x])
    q = np.linalg.qr(standards.design / root[:, None])[0]
    residuals = standards.found - root * (q @ (q.T @ (standards.found / root)))
    free = 1 - np.square(q).sum(axis=1)
    return [
        Repeats(float(x), float(dof), float(residual**2 / dof), float(expected))
        for x, dof, residual, expected in zip(
            standards.x, free, residuals, standards.expected, strict=True
        )
        if dof > 0.05
    ]


def _grid(
    top: float, x: FloatArray, at_zero: float, flicker: float
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Every pair of an absolute and a relative standard deviation, with its prior probability."""
    lowest = float(np.abs(x[x != 0]).min())
    least = sqrt(at_zero) / 2 if at_zero else lowest * 3e-4
    absolute = np.geomspace(least, max(top / 10, 10 * least), _ABSOLUTE_STEPS)
    of_absolute = np.full(_ABSOLUTE_STEPS, 1 / _ABSOLUTE_STEPS)
    if at_zero:
        absolute = np.append(absolute, 0.0)
        of_absolute = np.append(of_absolute * (1 - _NOTHING_AT_ZERO), _NOTHING_AT_ZERO)
    # Nearly flat on a logarithmic scale. It falls above 10 %, and well below the readings' own
    # relative noise: what makes a signal flicker within seconds also moves it within minutes.
    of_relative = _RELATIVE**1.1 / (_RELATIVE + 0.15 * flicker) / (1 + (_RELATIVE / 0.1) ** 2)
    prior = np.outer(of_absolute, of_relative).ravel()
    pairs = np.meshgrid(absolute, _RELATIVE, indexing="ij")
    return pairs[0].ravel(), pairs[1].ravel(), prior / prior.sum()


def _restricted_likelihood(standards: Standards, variances: FloatArray) -> FloatArray:
    """The log-likelihood of each row of variances, whatever the line's coefficients (REML)."""
    columns = np.column_stack([standards.design, standards.found])
    if len(columns) <= len(standards.powers):
        return np.zeros(len(variances))
    triangles = np.linalg.qr(columns / np.sqrt(variances)[..., None], "r")
    diagonal = np.abs(np.diagonal(triangles, axis1=1, axis2=2))
    determinant = 2 * np.log(diagonal[:, :-1]).sum(axis=1)
    return -(diagonal[:, -1] ** 2 + np.log(variances).sum(axis=1) + determinant) / 2


def _normalised(logarithms: FloatArray) -> FloatArray:
    weights = np.exp(logarithms - logarithms.max())
    return weights / weights.sum()


def _as_student(weights: FloatArray, variances: FloatArray) -> tuple[float, float]:
    """The variance and dof of the t distribution that has the mixture's two `_QUANTILES`."""
    matters = weights > 1e-6
    weights, s = weights[matters] / weights[matters].sum(), np.sqrt(variances[matters])
    low, high = np.log([[s.min() / 2] * 2, [s.max() * 2] * 2])
    for _ in range(18):
        middle = (low + high) / 2
        is_short = ndtr(np.exp(middle)[:, None] / s) @ weights < _QUANTILES
        low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
    inner, outer = np.exp(high)
    dof = float(np.interp(-outer / inner, -_T[1] / _T[0], _DOFS))
    return float(outer / stdtrit(dof, _QUANTILES[1])) ** 2, dof
