"""Conformity with limits (JCGM 106; the Eurachem/CITAC guide to compliance assessment)."""

import math

from labunc.metrology.coverage import whole_dof
from labunc.metrology.distributions import t_cdf, t_quantile
from labunc.metrology.document import Limits
from labunc.metrology.results import Conformity

RULE_NAMES = {
    "simple_acceptance": "simple acceptance",
    "guarded_acceptance": "guarded acceptance",
    "guarded_rejection": "guarded rejection",
}
_INWARDS = {"simple_acceptance": 0, "guarded_acceptance": 1, "guarded_rejection": -1}


def assess(limits: Limits, value: float, u: float, dof: float, U: float) -> Conformity:
    """Decide on conformity.

    The guard band is the one-sided quantile times u at each limit, or U.
    """
    dof, inwards = whole_dof(dof), _INWARDS[limits.rule]
    band = 0.0
    if inwards:
        band = U if limits.probability is None else t_quantile(limits.probability, dof) * u
    lower = -math.inf if limits.lower is None else limits.lower
    upper = math.inf if limits.upper is None else limits.upper
    low, high = lower + inwards * band, upper - inwards * band
    # A result on a limit is accepted, also if the arithmetic left it a last bit beyond.
    slack = 1e-14 * abs(value)
    if not u:
        probability = float(lower - slack <= value <= upper + slack)
    elif value < lower:
        # The mirror image keeps a small probability from being lost in 1 - 1.
        probability = t_cdf((value - lower) / u, dof) - t_cdf((value - upper) / u, dof)
    else:
        probability = t_cdf((upper - value) / u, dof) - t_cdf((lower - value) / u, dof)
    return Conformity(
        probability=probability,
        accepted=low - slack <= value <= high + slack,
        acceptance_lower=None if limits.lower is None else low,
        acceptance_upper=None if limits.upper is None else high,
        guard_band=band,
        rule=limits.rule,
    )
