"""An analyte's results in bands of level, and its uncertainty at any level between them."""

from collections.abc import Callable, Sequence
from itertools import groupby
from math import ceil, floor, hypot, log10, sqrt
from statistics import median

import numpy as np

from budgets.claims.statement import AnalyteUncertainty, Band
from budgets.claims.stored_results import Figures
from budgets.domain.repeated_solutions import LOQ_IN_S

MOST_POINTS = 80  # on an analyte's chart
REACH = 2  # a claim holds up to this factor beyond the results that it rests on


def analyte_uncertainty(results: Sequence[Figures]) -> AnalyteUncertainty:
    rising = sorted(results, key=lambda one: one.value)
    bands = [_band(list(alike)) for _, alike in groupby(rising, lambda one: _step(one.value))]
    # Higher results may have been diluted, or read on a less sensitive line.
    limits = [one.loq for one in rising[: bands[0].results] if one.loq]
    loq = median(limits) if limits else None
    at_zero = loq / LOQ_IN_S if loq else _u_at_zero(rising)
    shown = rising[:: ceil(len(rising) / MOST_POINTS)]
    return AnalyteUncertainty(
        analyte=rising[0].analyte,
        unit=rising[0].unit,
        bands=bands,
        loq=loq,
        u_at_zero=min(at_zero, bands[0].u),
        points=[[one.value, one.U] for one in shown],
    )


def _step(value: float) -> tuple[int, bool]:
    """Bands end at 1, 3, 10, 30 and so on."""
    decade = floor(log10(value))
    return decade, value >= 3 * 10.0**decade


def _band(rising: Sequence[Figures]) -> Band:
    level = median(one.value for one in rising)
    relative = [one.U / one.value for one in rising]
    return Band(
        level=level,
        u=level * median(one.u / one.value for one in rising),
        U=level * median(relative),
        low=rising[0].value,
        high=rising[-1].value,
        results=len(rising),
        most_percent=100 * float(np.quantile(relative, 0.9, method="inverted_cdf")),
    )


def _u_at_zero(rising: Sequence[Figures]) -> float:
    """The s₀ of u² = s₀² + (s₁·x)², from the lowest and the highest third of the results."""
    third = ceil(len(rising) / 3)
    low, high = _band(rising[:third]), _band(rising[-third:])
    if high.level < 1.2 * low.level:
        return 0.0
    square = (low.level / high.level) ** 2
    return sqrt(max(low.u**2 - high.u**2 * square, 0) / (1 - square))


def at_level(points: Sequence[tuple[float, float]], level: float, at_zero: float) -> float:
    """Read an uncertainty between rising (level, uncertainty) points, as u² = s₀² + (s₁·x)².

    Above the last point it keeps its relative size, which can only overstate it.
    """
    level, (top, at_top) = abs(level), points[-1]
    if level >= top:
        return at_top * level / top
    (low, below), (high, above) = next(
        pair for pair in zip([(0.0, at_zero), *points], points, strict=False) if level < pair[1][0]
    )
    part = ((level / high) ** 2 - (low / high) ** 2) / (1 - (low / high) ** 2)
    return hypot(below * sqrt(1 - part), above * sqrt(part))


def claimed(of: AnalyteUncertainty, level: float, part: Callable[[Band], float]) -> float:
    """The claimed uncertainty at a level. `part` picks it from a band, such as its U."""
    first = of.bands[0]
    at_zero = min(of.u_at_zero * max(part(first) / first.u, 1), part(first))
    return at_level([(band.level, part(band)) for band in of.bands], level, at_zero)


def claimed_U(of: AnalyteUncertainty, level: float) -> float:
    return claimed(of, level, lambda band: band.U)


def nearest_band(of: AnalyteUncertainty, level: float) -> Band:
    return min(of.bands, key=lambda band: max(level / band.level, band.level / level))


def reaches(of: AnalyteUncertainty, level: float) -> bool:
    return max(of.bands[0].low / REACH, of.loq or 0) <= level <= of.bands[-1].high * REACH
