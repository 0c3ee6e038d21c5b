"""What the first-order law leaves out (GUM 5.1.2, note), as a check on it."""

from dataclasses import dataclass

import numpy as np

from labunc.metrology.model import FloatArray
from labunc.metrology.propagation import Batch, Propagation


@dataclass(frozen=True)
class SecondOrder:
    u: FloatArray  # NaN where one standard uncertainty leads out of the equation's domain
    culprit: np.ndarray  # the input that adds most


def second_order(batch: Batch, first: Propagation) -> SecondOrder:
    """u² = Σᵢ(fᵢ + ½Σⱼfᵢⱼⱼ)² + ½ΣᵢΣⱼfᵢⱼ², along independent ways of unit variance.

    The higher derivatives are differences of exact gradients one standard uncertainty to either
    side, so that a kink or a pole within that reach shows too. The square of the third
    derivatives is kept, which the GUM drops: without it x³ at 0 would pass.
    """
    ways = _ways(batch)
    values, exact = batch.values[:, None, :], batch.u[:, None, :] == 0
    with np.errstate(all="ignore"):
        above, up = batch.model.linearise(values + ways)
        below, down = batch.model.linearise(values - ways)
        centre = first.sensitivities[:, None, :]
        up, down, centre = (np.where(exact, 0.0, slopes) for slopes in (up, down, centre))
        third = (up + down - 2 * centre).sum(axis=1, keepdims=True)
        across = np.ascontiguousarray(ways.transpose(2, 1, 0))
        slopes = across @ np.ascontiguousarray((centre + third / 2).transpose(2, 0, 1))
        curvatures = across @ np.ascontiguousarray(((up - down) / 2).transpose(2, 0, 1))
        variance = np.square(slopes).sum(axis=(1, 2)) + np.square(curvatures).sum(axis=(1, 2)) / 2

        if not first.u.all():
            # a·b·c at zero is flat along every single way, but not along a mixture of them.
            mixture = np.cos(np.arange(ways.shape[1]))[:, None]
            change = batch.model.value(batch.values + (ways * mixture).sum(axis=1)) - first.value
            variance = np.where((first.u == 0) & (variance == 0), np.square(change), variance)

        outside = ~(np.isfinite(above) & np.isfinite(below))
        blame = np.nan_to_num(np.square(curvatures).sum(axis=1).T, nan=np.inf)
        way = np.where(outside.any(axis=0), outside.argmax(axis=0), blame.argmax(axis=0))
        moved = np.abs(ways[:, way, np.arange(len(way))]) / np.where(batch.u > 0, batch.u, 1.0)
        return SecondOrder(
            np.where(outside.any(axis=0), np.nan, np.sqrt(variance)), moved.argmax(axis=0)
        )


def _ways(batch: Batch) -> FloatArray:
    """Shifts of the inputs whose squares add up to their covariance: [input, way, budget]."""
    layout = batch.layout
    if not layout.correlations and sum(len(held) > 1 for held in layout.holders) <= 2 * len(
        batch.u
    ):
        return layout.spread(batch.loads, batch.u)
    sizes, axes = np.linalg.eigh(layout.correlation_matrices(batch.loads, batch.u))
    scaled = axes * np.sqrt(np.where(sizes > 1e-12, sizes, 0.0))[:, None, :]
    return scaled.transpose(1, 2, 0) * batch.u[:, None, :]
