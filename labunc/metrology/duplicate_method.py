"""The duplicate method for the uncertainty of sampling (the Eurachem sampling guide).

Each target is sampled twice, and each sample analysed twice. A nested ANOVA splits the scatter.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import exp, hypot, sqrt

import numpy as np

from labunc.errors import Invalid
from labunc.metrology.model import FloatArray
from labunc.metrology.type_a import Estimate, satterthwaite

CLASSICAL, ROBUST, LOGARITHMS = "classical", "robust", "log"
FEWEST_TARGETS = 2
# Huber's estimator clips at 1.5 σ, which leaves this part of a normal variance.
_CLIP, _LEFT = 1.5, 0.7785
# And it estimates σ as well as the classical one would from this part of the data.
_EFFICIENCY = 0.75


@dataclass(frozen=True)
class NestedAnova:
    """Standard deviations, in the results' unit or, on logarithms, of ln x."""

    kind: str
    mean: float
    s_between_targets: float
    s_sampling: float
    s_analysis: float
    sampling_dof: float

    @property
    def s_measurement(self) -> float:
        return hypot(self.s_sampling, self.s_analysis)

    def relative(self, s: float) -> float:
        return s if self.kind == LOGARITHMS else s / self.mean

    def U_percent(self, s: float) -> float:
        return 200 * self.relative(s)

    def factor(self, s: float) -> float:
        """The uncertainty factor, exp(2s), for an analysis of logarithms."""
        return exp(2 * s)

    @property
    def sampling(self) -> Estimate:
        return Estimate(1.0, self.relative(self.s_sampling), self.sampling_dof)


def nested_anova(targets: Sequence[Sequence[float]], kind: str = CLASSICAL) -> NestedAnova:
    """A target's row holds its first sample twice, and then its second."""
    if len(targets) < FEWEST_TARGETS or any(len(row) != 4 for row in targets):
        raise Invalid(
            "The duplicate method needs at least two targets, and better eight, with four results "
            "each. Add them."
        )
    values = np.array(targets, float)
    if values.min() <= 0:
        raise Invalid("The duplicate method needs results above zero. Leave such a target out.")
    pooled = _robust if kind == ROBUST else _classical
    samples, of_analyses = pooled((np.log(values) if kind == LOGARITHMS else values).reshape(-1, 2))
    means, of_samples = pooled(samples.reshape(-1, 2))
    (mean,), of_targets = pooled(means.reshape(1, -1))
    sampling = max(of_samples - of_analyses / 2, 0.0)
    n = len(targets) * (_EFFICIENCY if kind == ROBUST else 1)
    dof = satterthwaite([(of_samples, n), (-of_analyses / 2, 2 * n)]) if sampling else n
    return NestedAnova(
        kind,
        float(mean),
        sqrt(max(of_targets - of_samples / 2, 0.0)),
        sqrt(sampling),
        sqrt(of_analyses),
        # Satterthwaite's leaves a small difference next to none, though its size is well bounded.
        max(dof, n / 2),
    )


def _classical(groups: FloatArray) -> tuple[FloatArray, float]:
    """Each group's mean, and the variance within groups."""
    return groups.mean(axis=1), float(groups.var(axis=1, ddof=1).mean())


def _robust(groups: FloatArray) -> tuple[FloatArray, float]:
    """The same by Huber's estimator, which clips each value to its group's mean ± 1.5 σ."""
    means, size = groups.mean(axis=1, keepdims=True), groups.shape[1]
    sigma = sqrt(float(np.mean((groups - means) ** 2)))
    for _ in range(10_000):
        clipped = np.clip(groups, means - _CLIP * sigma, means + _CLIP * sigma)
        means, before = clipped.mean(axis=1, keepdims=True), sigma
        sigma = sqrt(float(np.mean((clipped - means) ** 2)) / _LEFT)
        if abs(sigma - before) <= 1e-13 * sigma:
            break
    return means[:, 0], sigma**2 * size / (size - 1)
