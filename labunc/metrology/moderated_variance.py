"""A variance from few results, steadied by those of earlier runs as far as the runs are alike.

The true variances of the runs are taken to follow a scaled inverse χ² about s₀², with ν₀ degrees
of freedom (empirical Bayes, as in Smyth's moderated t). Runs that are alike give a large ν₀, and
so the pooled variance of GUM 4.2.4. Runs that differ give a small one, and each keeps its own.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np


class Variance(NamedTuple):
    value: float
    dof: float


def moderated(own: Variance, earlier: Sequence[Variance]) -> Variance:
    """(ν₀·s₀² + ν·s²)/(ν₀ + ν), with ν₀ + ν degrees of freedom.

    s₀² and ν₀ are fitted by maximum likelihood. ν₀ is at most what the earlier runs have together.
    """
    from scipy.special import betaln  # it would slow every start

    earlier = [one for one in earlier if one.value > 0]
    if not (earlier and own.value):
        return own
    seen, dofs = np.array([own, *earlier]).T
    seen = seen / own.value
    prior_dofs = np.geomspace(0.1, dofs[1:].sum(), 40)[:, None]
    scales = np.full_like(prior_dofs, np.median(seen))
    for _ in range(30):
        weights = dofs / (prior_dofs * scales + dofs * seen)
        scales = (weights @ seen / weights.sum(axis=1))[:, None]
    # Each s²/s₀² follows F(ν, ν₀).
    ratios = dofs * seen / (prior_dofs * scales)
    densities = dofs / 2 * np.log(ratios) - (dofs + prior_dofs) / 2 * np.log1p(ratios)
    best = (densities - betaln(dofs / 2, prior_dofs / 2)).sum(axis=1).argmax()
    prior_dof = float(prior_dofs[best, 0])
    dof = prior_dof + own.dof
    return Variance(own.value * (prior_dof * float(scales[best, 0]) + own.dof) / dof, dof)
