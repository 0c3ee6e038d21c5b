"""Quantiles and tails. SciPy is imported on first use, to keep the command quick to start."""

from functools import lru_cache
from math import isinf


@lru_cache(maxsize=4096)
def t_quantile(probability: float, dof: float) -> float:
    """Student's t, which is the normal distribution at infinite degrees of freedom."""
    from scipy.special import ndtri, stdtrit

    return float(ndtri(probability) if isinf(dof) else stdtrit(dof, probability))


def coverage_factor(probability: float, dof: float) -> float:
    """The k for which ±k·u holds this probability (GUM G.3)."""
    return t_quantile((1 + probability) / 2, dof)


def f_tail(f: float, numerator_dof: float, denominator_dof: float) -> float:
    from scipy.special import fdtrc

    return float(fdtrc(numerator_dof, denominator_dof, f))


def chi2_tail(statistic: float, dof: float) -> float:
    from scipy.special import chdtrc

    return float(chdtrc(dof, statistic))
