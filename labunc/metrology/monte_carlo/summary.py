"""Figures from a sorted sample of results (JCGM 101, 7.6 and 7.7)."""

import math

import numpy as np

from labunc.metrology.distributions import t_density
from labunc.metrology.model import FloatArray
from labunc.metrology.results import Histogram, Result

BINS = 80
_CHUNK = 100_000  # so that no step copies ten million results

Interval = tuple[float, float]


def sort_valid(results: FloatArray) -> FloatArray:
    """Sorts in place, and leaves out the failed trials, which sort last."""
    results.sort()
    return results[: np.searchsorted(results, np.nan)]


def mean_and_u(ordered: FloatArray) -> tuple[float, float]:
    centre = float(ordered[len(ordered) // 2])
    first = second = 0.0
    for start in range(0, len(ordered), _CHUNK):
        deviations = ordered[start : start + _CHUNK] - centre
        first += float(deviations.sum())
        second += float(np.square(deviations, out=deviations).sum())
    shift = first / len(ordered)
    return centre + shift, math.sqrt(max(second - first * shift, 0.0) / (len(ordered) - 1))


def _span(ordered: FloatArray, probability: float) -> int:
    return min(int(probability * len(ordered) + 0.5), len(ordered) - 1)


def symmetric_interval(ordered: FloatArray, probability: float) -> Interval:
    span = _span(ordered, probability)
    low = (len(ordered) - span + 1) // 2 - 1
    return float(ordered[low]), float(ordered[low + span])


def shortest_interval(ordered: FloatArray, probability: float) -> Interval:
    span = _span(ordered, probability)
    low = int(np.argmin(ordered[span:] - ordered[: len(ordered) - span]))
    return float(ordered[low]), float(ordered[low + span])


def histogram(ordered: FloatArray, interval: Interval, result: Result, dof: float) -> Histogram:
    """Over all but the far tails, which would squeeze the rest into one bar."""
    low, high = symmetric_interval(ordered, 0.999)
    width = interval[1] - interval[0]
    low = min(max(low, interval[0] - width / 2), interval[0], result.value - 3 * result.u)
    high = max(min(high, interval[1] + width / 2), interval[1], result.value + 3 * result.u)
    edges = np.linspace(low, high, BINS + 1)
    if not (np.diff(edges) > 1e-300).all():
        return Histogram((), (), (), ())
    centres = (edges[:-1] + edges[1:]) / 2
    density = np.diff(np.searchsorted(ordered, edges)) / len(ordered) / np.diff(edges)
    curve = np.zeros(0)
    if result.u:
        with np.errstate(all="ignore"):
            curve = t_density((centres - result.value) / result.u, dof) / result.u
    return Histogram(*(tuple(figures.tolist()) for figures in (edges, centres, density, curve)))
