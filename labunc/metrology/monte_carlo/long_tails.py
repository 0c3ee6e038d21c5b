"""The interval that Monte Carlo gives a linear equation whose inputs are drawn from Student's t.

A sum of t variables (Behrens-Fisher) has longer tails than the one t of Welch-Satterthwaite. The
two answer different questions, so their gap says nothing against the first-order law.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import chdtri, ndtr

_SCORES = np.linspace(-6, 6, 97)
_WEIGHTS = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()
_BINS_IN_E = 20  # variances within 5 % of each other are merged


def k_of_sum(parts: Sequence[tuple[float, float]], probability: float) -> float:
    """The coverage factor of a sum of independent t variables and a normal rest.

    Each of `parts` is a share of the variance with its degrees of freedom. The sum is normal with
    the variance rest + Σ share·ν/χ², whose distribution is built up part by part.
    """
    variances = np.array([max(1 - sum(share for share, _ in parts), 1e-12)])
    weights: np.ndarray = np.ones(1)
    for share, dof in parts:
        scales = dof / np.maximum(chdtri(dof, ndtr(_SCORES)), 1e-100)
        sums = np.add.outer(variances, share * scales).ravel()
        chances = np.outer(weights, _WEIGHTS).ravel()
        bins = (_BINS_IN_E * np.log(sums / sums.min())).astype(int)
        weights, totals = np.bincount(bins, chances), np.bincount(bins, chances * sums)
        weights, variances = weights[weights > 0], totals[weights > 0] / weights[weights > 0]
    low, high, s = -20.0, 150.0, np.sqrt(variances)
    for _ in range(30):
        middle = (low + high) / 2
        is_short = 2 * ndtr(np.exp(middle) / s) @ weights - 1 < probability
        low, high = (middle, high) if is_short else (low, middle)
    return float(np.exp(high))
