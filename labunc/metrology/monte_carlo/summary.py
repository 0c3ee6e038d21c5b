"""Figures from a sorted sample of results (JCGM 101, 7.6 and 7.7)."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from labunc.metrology.distributions import t_density
from labunc.metrology.model import FloatArray
from labunc.metrology.results import Histogram, Result

BINS = 80
CHUNK = 100_000  # so that no step copies ten million results

Interval = tuple[float, float]


def sort_valid(results: FloatArray) -> FloatArray:
    """Sorts in place, half on each of two threads, and leaves out the failed trials (NaN)."""
    middle = len(results) // 2
    results.partition(middle)
    with ThreadPoolExecutor(2) as threads:
        list(threads.map(np.ndarray.sort, (results[:middle], results[middle:])))
    return results[: np.searchsorted(results, np.nan)]


def batch_figures(batches: FloatArray, probability: float) -> list[list[float]]:
    """Each row's mean, u and symmetric interval. A row with no two results is left out."""
    if not np.isnan(batches).any():
        return _figures_by_row(batches.copy(), probability)
    valid = (batch[~np.isnan(batch)] for batch in batches)
    return [_figures_by_row(one[None], probability)[0] for one in valid if len(one) > 1]


def _figures_by_row(rows: FloatArray, probability: float) -> list[list[float]]:
    """Work out each row's figures. It reorders the rows, so that the two ends are in place."""
    low, high = _symmetric_ranks(rows.shape[1], probability)
    rows.partition(low)
    rows[:, low + 1 :].partition(high - low - 1)
    deviations = rows - rows[:, low, None]  # so that an exact result has no scatter at all
    mean, u = rows[:, low] + deviations.mean(axis=1), deviations.std(axis=1, ddof=1)
    return np.column_stack([mean, u, rows[:, low], rows[:, high]]).tolist()


def mean_and_u(ordered: FloatArray) -> tuple[float, float]:
    centre = float(ordered[len(ordered) // 2])
    first = second = 0.0
    for start in range(0, len(ordered), CHUNK):
        deviations = ordered[start : start + CHUNK] - centre
        first += float(deviations.sum())
        second += float(np.square(deviations, out=deviations).sum())
    shift = first / len(ordered)
    return centre + shift, math.sqrt(max(second - first * shift, 0.0) / (len(ordered) - 1))


def _span(count: int, probability: float) -> int:
    return max(1, min(int(probability * count + 0.5), count - 1))


def _symmetric_ranks(count: int, probability: float) -> tuple[int, int]:
    span = _span(count, probability)
    low = (count - span + 1) // 2 - 1
    return low, low + span


def symmetric_interval(ordered: FloatArray, probability: float) -> Interval:
    low, high = _symmetric_ranks(len(ordered), probability)
    return float(ordered[low]), float(ordered[high])


def interval_noise(ordered: FloatArray, probability: float) -> float:
    """Three standard deviations of the symmetric interval's ends, whose ranks are binomial."""
    count, tail = len(ordered), (1 - probability) / 2
    reach = math.ceil(3 * math.sqrt(count * tail * (1 - tail)))
    ranks = np.array(_symmetric_ranks(count, probability))
    if ranks[0] < reach or ranks[1] + reach >= count:
        return math.inf
    beside = ordered[np.array([ranks - reach, ranks + reach])]
    return float(np.abs(beside - ordered[ranks]).max())


def shortest_interval(ordered: FloatArray, probability: float) -> Interval:
    span = _span(len(ordered), probability)
    low = int(np.argmin(ordered[span:] - ordered[: len(ordered) - span]))
    return float(ordered[low]), float(ordered[low + span])


def histogram(ordered: FloatArray, interval: Interval, result: Result, dof: float) -> Histogram:
    """Bin the results but for the far tails, which would squeeze the rest into one bar."""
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


def share_within(ordered: FloatArray, low: float, high: float) -> float:
    inside = np.searchsorted(ordered, high, "right") - np.searchsorted(ordered, low, "left")
    return float(inside / len(ordered))
