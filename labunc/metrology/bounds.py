"""An interval that respects the values that the measurand can take at all (QUAM F)."""

import math

from labunc.metrology.coverage import whole_dof
from labunc.metrology.distributions import t_cdf, t_quantile
from labunc.metrology.document import Bounds, Coverage


def bounded_interval(
    bounds: Bounds, value: float, u: float, dof: float, coverage: Coverage
) -> tuple[float, float]:
    """The shortest interval of the t distribution that gives k, cut off at the bounds.

    With a fixed k it holds 95 %.
    """
    lower = -math.inf if bounds.lower is None else bounds.lower
    upper = math.inf if bounds.upper is None else bounds.upper
    nearest = min(max(value, lower), upper)
    if not u:
        return nearest, nearest
    if upper - value < value - lower:
        # The mirror image keeps a small probability from being lost in 1 - 1.
        mirrored = Bounds(-upper, None if bounds.lower is None else -lower)
        low, high = bounded_interval(mirrored, -value, u, dof, coverage)
        return 0.0 - high, 0.0 - low
    dof = whole_dof(dof)
    probability = coverage.probability or 0.95
    above_lower, above_upper = (t_cdf((value - end) / u, dof) for end in (lower, upper))
    held = probability * (above_lower - above_upper)
    if not 0 < held < above_lower:  # so far outside that nothing of it is left within
        return nearest, nearest
    reach = u * t_quantile((1 + held) / 2, dof)
    if value - reach >= lower:
        return value - reach, value + reach
    return lower, min(value - u * t_quantile(above_lower - held, dof), upper)
