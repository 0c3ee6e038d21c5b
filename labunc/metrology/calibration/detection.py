"""Limits of detection and quantification, in the unit of the standards."""

from dataclasses import dataclass
from functools import lru_cache
from math import hypot, sqrt

from labunc.metrology.calibration.fit import ByLevel, Fit
from labunc.metrology.distributions import t_quantile
from labunc.metrology.type_a import Readings, standard_deviation


@dataclass(frozen=True)
class DetectionLimits:
    """The limits of detection and quantification.

    `basis` says in words how they were found. Only DIN 32645 has a critical value.
    """

    lod: float
    loq: float
    basis: str
    critical_value: float | None = None


@lru_cache(maxsize=1024)
def detection_limits(fit: Fit, blanks: tuple[float, ...] = ()) -> DetectionLimits | None:
    """Find the LOD and LOQ from the blanks if they scatter, else from the line if that does."""
    if fit.by_level:
        return by_level(fit, fit.by_level)
    return from_blanks(fit, blanks) or from_line(fit)


def by_level(fit: Fit, known: ByLevel) -> DetectionLimits | None:
    """3·s₀ and 10·s₀, with s₀ that of separate blank solutions, else the u of a result of zero.

    Blanks that happen to agree do not make s₀ smaller than their own readings allow.
    """
    if fit.lowest < 0:
        return None
    noise, slope = known.noise, abs(fit.slope_at(_foot(fit)))
    parts = noise.parts(0.0, fit.signal(0.0), slope, known.replicates)
    if noise.blanks:
        s = max(noise.blanks_s, sqrt(parts[0]) / slope)
        return DetectionLimits(3 * s, 10 * s, f"{noise.blanks} blank solutions")
    s = hypot(sqrt(sum(parts)), *fit.curve_effects(0.0)) / slope
    return DetectionLimits(3 * s, 10 * s, "3 and 10 times the u of a result of zero")


def from_blanks(fit: Fit, blanks: tuple[float, ...]) -> DetectionLimits | None:
    """LOD = 3·s_blank/b and LOQ = 10·s_blank/b."""
    return from_blank_results(blanks, abs(fit.slope_at(_foot(fit)))) if blanks else None


def from_blank_results(blanks: Readings, slope: float = 1.0) -> DetectionLimits | None:
    """LOD and LOQ from blanks. Those that are concentrations already need no slope."""
    if len(set(blanks)) < 2:
        return None
    s = standard_deviation(blanks) / slope
    return DetectionLimits(3 * s, 10 * s, f"{len(blanks)} blanks")


def from_line(
    fit: Fit, alpha: float = 0.01, beta: float = 0.01, k: float = 3, replicates: int = 1
) -> DetectionLimits | None:
    """LOD and LOQ by DIN 32645. At the LOQ, the confidence interval is ±1/k of the result."""
    # An axis that runs below zero is no amount of substance, and has no limit of detection.
    if not fit.s or fit.lowest < 0:
        return None
    slope = abs(fit.slope_at(_foot(fit)))

    def u(x: float) -> float:
        return hypot(fit.u_signal(x) / sqrt(replicates), *fit.curve_effects(x)) / slope

    factor = k * t_quantile(1 - alpha / 2, fit.dof)
    low, high = 0.0, u(0)
    while high < factor * u(high):
        if high > fit.highest:
            # With one or two spare points t is so large that no standard would qualify.
            return DetectionLimits(3 * u(0), 10 * u(0), "3 and 10 times the line's u at zero")
        low, high = high, high * 1.25
    while high - low > 1e-12 * high:
        middle = (low + high) / 2
        low, high = (middle, high) if middle < factor * u(middle) else (low, middle)

    critical_value = t_quantile(1 - alpha, fit.dof) * u(0)
    lod = critical_value + t_quantile(1 - beta, fit.dof) * u(0)
    return DetectionLimits(lod, max(high, lod), "the line, by DIN 32645", critical_value)


def _foot(fit: Fit) -> float:
    """Where the sensitivity is taken: a quadratic says nothing below its lowest standard."""
    return max(fit.lowest, 0.0)
