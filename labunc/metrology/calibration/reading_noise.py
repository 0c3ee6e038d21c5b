"""Pooling the replicates of a run's solutions into one variance function, a + b·y + c·y²."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from labunc.metrology.calibration.noise import Noise
from labunc.metrology.calibration.weights import FloatArray
from labunc.metrology.distributions import f_tail

# Readings scatter "clearly more" than the run's if chance would do so less often than this.
CLEARLY = 1e-3
# At first no solution counts with more than this multiple of the variance fitted to it.
_CAP = 2.5


class Replicates(NamedTuple):
    """The readings of one solution."""

    mean: float
    variance: float
    n: float


def pooled_noise(solutions: Sequence[Replicates]) -> Noise:
    """Fit the variance of one reading by maximum likelihood, without the solutions that stand out.

    Readings that agree to the last digit say nothing of the noise, and are passed over.
    """
    return _pooled(tuple([one for one in solutions if one.n > 1 and one.variance > 0]))


@lru_cache(maxsize=128)  # a preview, its import and each later edit pool the same readings
def _pooled(usable: tuple[Replicates, ...]) -> Noise:
    if not usable:
        return Noise()
    means, variances, counts = np.array(usable).T
    level, dofs = np.abs(means), counts - 1
    # A robust fit finds the outliers, which would otherwise hide behind their own influence.
    noise = _fitted(level, variances, dofs, _CAP)
    kept = np.zeros(len(usable), bool)
    for _ in range(3):
        before, kept = kept, np.array([scatter_p(one, noise) >= CLEARLY for one in usable])
        if not kept.any() or (kept == before).all():
            break
        noise = _fitted(level[kept], variances[kept], dofs[kept], np.inf)
    return noise


def scatter_p(solution: Replicates, noise: Noise) -> float:
    """The chance that readings with this noise scatter as much as the solution's, or more."""
    expected = noise.of_reading(solution.mean)
    if solution.n < 2 or not expected or solution.variance < 2 * expected:
        return 1.0
    return f_tail(solution.variance / expected, solution.n - 1, noise.dof or 1e9)


def _fitted(level: FloatArray, variances: FloatArray, dofs: FloatArray, cap: float) -> Noise:
    from scipy.optimize import nnls  # it would slow every start

    scale = float(level.max()) or 1.0
    terms = np.stack([np.ones_like(level), level / scale, (level / scale) ** 2], axis=1)
    # Capping an exponential variable lowers its mean by this much.
    kept_share = 1 - np.exp(-cap)
    fitted = np.maximum(variances, np.median(variances) * 1e-3)
    for _ in range(8 if cap == np.inf else 20):
        seen = np.minimum(variances, cap * fitted) / kept_share
        weights = np.sqrt(dofs) / fitted
        design = terms * weights[:, None]
        norms = np.maximum(np.linalg.norm(design, axis=0), 1e-300)
        coefficients = nnls(design / norms, seen * weights)[0] / norms
        before, fitted = fitted, np.maximum(terms @ coefficients, variances.min() * 1e-3)
        if np.abs(fitted / before - 1).max() < 0.01:
            break
    a, b, c = coefficients.tolist()
    noise = Noise(a, b / scale, c / scale**2, dof=dofs.sum() / np.count_nonzero(coefficients))
    # Below the lowest solution nothing shows that the noise goes on falling.
    return replace(noise, floor=noise.of_reading(float(level.min())) or float(variances.min()))
