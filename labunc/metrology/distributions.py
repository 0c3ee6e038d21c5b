"""Quantiles and tails. SciPy is imported on first use, to keep the command quick to start."""

from functools import lru_cache
from math import erfc, exp, isinf, lgamma, pi, sqrt
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray


@lru_cache(maxsize=4096)
def t_quantile(probability: float, dof: float) -> float:
    """Student's t, which is the normal distribution at infinite degrees of freedom."""
    if isinf(dof):
        return NormalDist().inv_cdf(probability)
    from scipy.special import stdtrit

    return float(stdtrit(dof, probability))


def t_cdf(x: float, dof: float) -> float:
    if isinf(dof):
        return erfc(-x / sqrt(2)) / 2
    from scipy.special import stdtr

    return float(stdtr(dof, x))


def t_density(x: NDArray[np.float64], dof: float) -> NDArray[np.float64]:
    # Beyond a million the two curves agree to six digits, and the gamma functions no longer do.
    if dof > 1e6:
        return np.exp(-(x**2) / 2) / sqrt(2 * pi)
    height = exp(lgamma((dof + 1) / 2) - lgamma(dof / 2)) / sqrt(dof * pi)
    return height * (1 + x**2 / dof) ** (-(dof + 1) / 2)


def coverage_factor(probability: float, dof: float) -> float:
    """The k for which ±k·u holds this probability (GUM G.3)."""
    return t_quantile((1 + probability) / 2, dof)


def f_tail(f: float, numerator_dof: float, denominator_dof: float) -> float:
    from scipy.special import fdtrc

    return float(fdtrc(numerator_dof, denominator_dof, f))


def chi2_tail(statistic: float, dof: float) -> float:
    from scipy.special import chdtrc

    return float(chdtrc(dof, statistic))
