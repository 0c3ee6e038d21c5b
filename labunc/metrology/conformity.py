"""Conformity with limits (JCGM 106; the Eurachem/CITAC guide to compliance assessment)."""

import math
from dataclasses import replace

from labunc.errors import Invalid
from labunc.metrology.coverage import whole_dof
from labunc.metrology.distributions import t_cdf, t_quantile
from labunc.metrology.document import PROPORTIONAL, Limits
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
    lower = -math.inf if limits.lower is None else limits.lower
    upper = math.inf if limits.upper is None else limits.upper
    at_lower = at_upper = 1.0  # u at each limit, over u at the value
    if limits.uncertainty == PROPORTIONAL:
        if value <= 0:
            raise Invalid(
                f"The value is {value:g}, but a proportional uncertainty needs one above zero. "
                'Leave "uncertainty" out of the limits.',
                "limits",
            )
        at_lower, at_upper = ((1.0 if math.isinf(end) else end / value) for end in (lower, upper))
    band = 0.0
    if inwards:
        band = U if limits.probability is None else t_quantile(limits.probability, dof) * u
    low, high = lower + inwards * band * at_lower, upper - inwards * band * at_upper
    # A result on a limit is accepted, also if the arithmetic left it a last bit beyond.
    slack = 1e-14 * abs(value)

    def reach(limit: float, scale: float) -> float:
        return (limit - value) / (u * scale) if scale else -math.inf

    if not u:
        probability = float(lower - slack <= value <= upper + slack)
    elif value < lower:
        # The mirror image keeps a small probability from being lost in 1 - 1.
        probability = t_cdf(-reach(lower, at_lower), dof) - t_cdf(-reach(upper, at_upper), dof)
    else:
        probability = t_cdf(reach(upper, at_upper), dof) - t_cdf(reach(lower, at_lower), dof)
    return Conformity(
        probability=max(probability, 0.0),
        accepted=low - slack <= value <= high + slack,
        acceptance_lower=None if limits.lower is None else low,
        acceptance_upper=None if limits.upper is None else high,
        guard_band=band * (at_lower if limits.upper is None else at_upper),
        rule=limits.rule,
    )


def assess_logarithms(limits: Limits, value: float, u: float, dof: float, U: float) -> Conformity:
    """The same for a lognormal result above zero, whose logarithm has the uncertainty u/value."""
    lower, upper = (math.log(end) if end else None for end in (limits.lower, limits.upper))
    on_logarithms = Limits(lower, upper, limits.rule, limits.probability)
    found = assess(on_logarithms, math.log(value), u / value, dof, U / value)
    low, high = (
        end if logarithm is None else math.exp(min(logarithm, 300))
        for logarithm, end in (
            (found.acceptance_lower, limits.lower),
            (found.acceptance_upper, limits.upper),
        )
    )
    band = (
        abs((high or 0) - limits.upper) if limits.upper else abs((low or 0) - (limits.lower or 0))
    )
    return replace(found, acceptance_lower=low, acceptance_upper=high, guard_band=band)
