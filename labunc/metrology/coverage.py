"""From effective degrees of freedom to the coverage factor (GUM G.6.4)."""

import math

from labunc.metrology.distributions import coverage_factor, t_cdf
from labunc.metrology.document import Coverage

# Beyond this, Student's t and the normal distribution agree to eleven digits.
_AS_INFINITE = 1e12


def whole_dof(dof: float) -> float:
    """Truncate degrees of freedom to a whole number. Rounding error must not turn 10 into 9."""
    if not dof < _AS_INFINITE:
        return math.inf
    return float(math.floor(dof * (1 + 1e-10))) or max(dof, 0.5)


def k_for(coverage: Coverage, dof: float) -> float:
    return coverage.k or coverage_factor(coverage.probability or 0.95, whole_dof(dof))


def probability_covered(k: float, dof: float) -> float:
    return 2 * t_cdf(k, whole_dof(dof)) - 1
