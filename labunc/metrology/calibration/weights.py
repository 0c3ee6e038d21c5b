"""How much each standard counts in the fit, and how the scatter changes along the line."""

import re
import unicodedata
from bisect import bisect_right
from dataclasses import dataclass
from math import inf

import numpy as np
from numpy.typing import NDArray

from labunc.errors import Invalid

FloatArray = NDArray[np.float64]

RULES = ("1/x", "1/x²", "1/s²")
_SPELLINGS = {
    "": None,
    "1": None,
    "none": None,
    "equal": None,
    "unweighted": None,
    **dict.fromkeys(["1/x", "1/c", "x-1"], "1/x"),
    **dict.fromkeys(["1/x2", "1/c2", "1/xx", "x-2"], "1/x²"),
    **dict.fromkeys(["1/s2", "1/sd2", "1/ss", "1/σ2", "1/var", "1/variance", "s-2"], "1/s²"),
}
# The ratios of the top standard's scatter to the bottom one's that are tried, 2.3 % apart.
_RATIOS = np.logspace(-2, 6, 801)


@dataclass(frozen=True)
class Scatter:
    """The variance of one signal along the line, in units of s²: a broken line, to a power."""

    x: tuple[float, ...] = (0.0,)
    heights: tuple[float, ...] = (1.0,)
    power: int = 1

    def at(self, x: float) -> float:
        """The variance at x.

        It is never assumed to fall outside the standards, but may go on rising.
        """
        if len(self.x) == 1 or x <= self.x[0]:
            return self.heights[0] ** self.power
        i = min(bisect_right(self.x, x), len(self.x) - 1)
        rise = (self.heights[i] - self.heights[i - 1]) / (self.x[i] - self.x[i - 1])
        if x > self.x[-1]:
            rise = max(rise, 0.0)
        return (self.heights[i] + rise * (x - self.x[i])) ** self.power

    @classmethod
    def through(cls, x: FloatArray, variances: FloatArray) -> "Scatter":
        levels, level = np.unique(x, return_inverse=True)
        means = np.bincount(level, variances) / np.bincount(level)
        return cls(tuple(levels.tolist()), tuple(np.sqrt(means).tolist()), 2)


@dataclass(frozen=True)
class Weighting:
    """The weighting of the standards.

    `weights` place the line; `variances` say how far each point may be trusted. One is the inverse
    of the other, except for 1/s². There the scatter along the line is itself an estimate, with
    `scatter_dof` degrees of freedom.
    """

    name: str
    weights: FloatArray
    variances: FloatArray
    scatter: Scatter
    scatter_dof: float = inf


def rule_named(text: str) -> str | None:
    """One of RULES however it is spelt (1/x^2, 1/X**2, 1/(SD*SD)), or None for equal weights."""
    plain = unicodedata.normalize("NFKC", text[:40]).casefold().replace("−", "-")
    plain = re.sub(r"[\s()^*·]", "", plain).replace("sdsd", "sd2")
    if plain not in _SPELLINGS:
        raise Invalid(
            f'"{text[:40]}" is not a weighting rule. Use {", ".join(RULES)} or a list of weights.',
            "weights",
        )
    return _SPELLINGS[plain]


def weighting_of(
    x: FloatArray, y: FloatArray, weights: tuple[float, ...] | str | None, s: tuple[float, ...]
) -> Weighting:
    rule = rule_named(weights) if isinstance(weights, str) else weights
    if s and rule != "1/s²":
        raise Invalid('"s" serves only the weights "1/s²". Choose those, or leave "s" out.', "s")
    if not rule:
        return Weighting("equal", np.ones_like(x), np.ones_like(x), Scatter())
    if isinstance(rule, tuple):
        if min(rule) <= 0:
            raise Invalid("Weights must be above zero. Leave a standard out instead.", "weights")
        given = np.array(rule)
        return Weighting("given", given, 1 / given, Scatter.through(x, 1 / given))
    if rule == "1/s²":
        if s:
            # Exports give an RSD without its number of readings, which is nearly always three.
            return _by_scatter(x, np.array(s), dof=2 * len(x))
        return _by_scatter(x, _replicate_sd(x, y), dof=len(x) - len(np.unique(x)))
    return _by_concentration(x, rule)


def _by_concentration(x: FloatArray, rule: str) -> Weighting:
    if x.min() < 0:
        raise Invalid(f"Weights {rule} need concentrations of zero or more.", "weights")
    # A blank would weigh infinitely much, so it weighs as the lowest standard does.
    ends = tuple(sorted({float(x[x > 0].min()), float(x.max())}))
    power = 1 if rule == "1/x" else 2
    variances = np.maximum(x, ends[0]) ** power
    return Weighting(rule, 1 / variances, variances, Scatter(ends, ends, power))


def _replicate_sd(x: FloatArray, y: FloatArray) -> FloatArray:
    levels, first, level, counts = np.unique(
        x, return_index=True, return_inverse=True, return_counts=True
    )
    if counts.min() < 2:
        raise Invalid(
            f"Weights 1/s² need replicates, but the standard at {levels[counts.argmin()]:g} was "
            'read once. Give each standard\'s standard deviation in "s", or choose other weights.',
            "weights",
        )
    # Counted from each level's first reading, identical readings give exactly zero.
    offsets = y - y[first][level]
    deviations = offsets - (np.bincount(level, offsets) / counts)[level]
    return np.sqrt(np.bincount(level, deviations**2) / (counts - 1))[level]


def _by_scatter(x: FloatArray, s: FloatArray, dof: int) -> Weighting:
    if s.min() < 0 or s.max() == 0:
        raise Invalid(
            "Weights 1/s² need standard deviations above zero. Choose other weights.", "weights"
        )
    # Readings that happen to agree to the last digit are not infinitely good.
    s = np.maximum(s, s[s > 0].min())
    scatter = _smoothed(x, s)
    variances = np.array([scatter.at(level) for level in x.tolist()])
    return Weighting("1/s²", 1 / s**2, variances, scatter, scatter_dof=dof)


def _smoothed(x: FloatArray, s: FloatArray) -> Scatter:
    """The most likely standard deviation that is linear in x.

    The s of three readings is often off by a factor of two. Trusting it would let a standard
    that was lucky make the whole line look certain.
    """
    low, high = float(x.min()), float(x.max())
    if low == high:
        return Scatter((low,), (float(np.mean(s**2)),))
    shapes = 1 + np.outer(_RATIOS - 1, (x - low) / (high - low))
    scales = np.sqrt(np.mean((s / shapes) ** 2, axis=1))
    best = np.argmin(np.log(scales) + np.log(shapes).mean(axis=1))
    return Scatter((low, high), (float(scales[best]), float(scales[best] * _RATIOS[best])), 2)
