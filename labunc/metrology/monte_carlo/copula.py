"""Correlated inputs that keep their own distributions: a Gaussian copula."""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.polynomial import hermite_e

from labunc.errors import Invalid
from labunc.metrology.document import DIVISORS
from labunc.metrology.model import FloatArray

MAX_CORRELATED = 1000
_ORDERS = np.arange(1, 20, 2)


class Copula:
    """Correlates the variables behind the inputs so that the inputs get their stated r."""

    def __init__(
        self, loadings: FloatArray, pairs: Sequence[tuple[int, int, float]], shapes: Sequence[str]
    ) -> None:
        self.members: list[int] = []
        self.shapes: list[str] = []
        self.root = np.zeros((0, 0))
        if not pairs or not loadings.any():
            return
        u = np.linalg.norm(loadings, axis=1, keepdims=True)
        stated = np.zeros((len(u), len(u)))
        for a, b, r in pairs:
            stated[a, b] = stated[b, a] = r
        inverse = np.linalg.pinv(loadings / np.where(u > 0, u, 1.0))
        self.members = np.flatnonzero(np.abs(inverse) @ stated.any(axis=0) > 1e-12).tolist()
        if len(self.members) > MAX_CORRELATED:
            raise Invalid(
                f"Monte Carlo takes at most {MAX_CORRELATED:,} components in correlated inputs. "
                "Combine some of them.",
                "correlations",
            )
        inverse = inverse[self.members]
        wanted = np.eye(len(inverse)) + inverse @ stated @ inverse.T
        self.shapes = [shapes[member] for member in self.members]
        if not np.allclose(np.diag(wanted), 1):
            # Shared sources tie these inputs so that only normal variables fit (JCGM 101, 6.4.8).
            self.shapes = ["normal"] * len(self.members)
        sizes, axes = np.linalg.eigh(_before_shaping(wanted, np.array(self.shapes)))
        root = axes * np.sqrt(np.where(sizes > 1e-12, sizes, 0.0))
        lengths = np.maximum(np.linalg.norm(root, axis=1), 1e-100)
        self.root = root * (np.sqrt(np.abs(np.diag(wanted))) / lengths)[:, None]

    def draw(self, generator: np.random.Generator, trials: int) -> list[FloatArray]:
        # Not by `@`: BLAS may add in another order on another number of threads.
        normal = np.einsum("ij,jk", self.root, generator.standard_normal((len(self.root), trials)))
        return [_shaped(shape, row) for shape, row in zip(self.shapes, normal, strict=True)]


def _shaped(shape: str, normal: FloatArray) -> FloatArray:
    """The same quantiles of another distribution with variance 1."""
    if shape == "normal":
        return normal
    from scipy.special import erf

    even = erf(normal / math.sqrt(2))
    if shape == "triangular":
        even = np.sign(even) * (1 - np.sqrt(1 - np.abs(even)))
    elif shape == "arcsine":
        even = np.sin(np.pi / 2 * even)
    return DIVISORS[shape] * even


@cache
def _hermite(shape: str) -> FloatArray:
    nodes, weights = hermite_e.hermegauss(100)
    moments = (weights * _shaped(shape, nodes)) @ hermite_e.hermevander(nodes, _ORDERS[-1])
    coefficients = moments[_ORDERS] / np.sqrt([float(math.factorial(n)) for n in _ORDERS])
    return coefficients / np.linalg.norm(coefficients)


def _before_shaping(wanted: FloatArray, shapes: np.ndarray) -> FloatArray:
    """Shaping weakens a correlation ρ to Σaₙbₙρⁿ, with a and b the shapes' Hermite coefficients.
    This undoes that: for two rectangles it comes to ρ = 2·sin(π·r/6)."""
    grid = np.linspace(-1, 1, 2001)
    matrix = wanted.copy()
    for one in set(shapes):
        for other in set(shapes):
            if (one, other) != ("normal", "normal"):
                weakened = grid[:, None] ** _ORDERS @ (_hermite(one) * _hermite(other))
                block = np.ix_(shapes == one, shapes == other)
                matrix[block] = np.interp(wanted[block], weakened, grid)
    return matrix
