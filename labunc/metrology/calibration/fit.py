"""A fitted calibration: the curve, what is known of it, and how to read it backwards."""

from dataclasses import dataclass
from math import copysign, hypot, sqrt

import numpy as np

from labunc.errors import Invalid
from labunc.metrology.calibration.diagnostics import Diagnosis
from labunc.metrology.calibration.noise import Noise
from labunc.metrology.calibration.weights import Scatter
from labunc.metrology.distributions import coverage_factor

Factors = tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class Band:
    """The curve and its confidence band, which is empty if there is no scatter."""

    x: tuple[float, ...]
    y: tuple[float, ...]
    lower: tuple[float, ...]
    upper: tuple[float, ...]


@dataclass(frozen=True)
class FitSummary:
    """The figures that a report prints. Those that the standards cannot give are None."""

    model: str
    weighting: str
    points: int
    intercept: float
    slope: float
    curvature: float
    u_intercept: float | None
    u_slope: float | None
    u_curvature: float | None
    correlation: float | None
    residual_sd: float | None
    dof: float
    r_squared: float
    lack_of_fit: Diagnosis | None
    unequal_variance: Diagnosis | None


@dataclass(frozen=True)
class ByLevel:
    """What a fit knows if its points have the variance that a `Noise` gives at their level."""

    noise: Noise
    parts: tuple[Factors, ...]  # the fit's factors for each of the noise's parts alone
    preparation: Factors  # and for the errors of the standards' concentrations
    replicates: float  # of most standards


@dataclass(frozen=True, eq=False)
class Fit:
    """y = intercept + slope·x + curvature·x².

    Each row of `factors` is what one independent unit variable does to the three coefficients,
    so their covariance is factorsᵀ·factors. One signal has the variance s²·scatter.at(x). `s` is
    the residual standard deviation (with its allowance, for 1/s²), 1 where the points'
    uncertainties are given, and 0 where the standards leave no scatter. With `by_level`, a
    signal's variance comes from there.
    """

    key: str
    x: tuple[float, ...]
    y: tuple[float, ...]
    model: str
    weighting: str
    weights: tuple[float, ...]
    intercept: float
    slope: float
    curvature: float
    factors: Factors
    s: float
    residual_sd: float | None
    dof: float
    scatter: Scatter
    lowest: float
    highest: float
    lack_of_fit: Diagnosis | None
    unequal_variance: Diagnosis | None
    by_level: ByLevel | None = None

    def signal(self, x: float) -> float:
        return self.intercept + (self.slope + self.curvature * x) * x

    def slope_at(self, x: float) -> float:
        return self.slope + 2 * self.curvature * x

    def concentration(self, signal: float) -> float:
        """The x that gives this signal, as the instrument would print it: with no uncertainty."""
        if not self.curvature:
            return (signal - self.intercept) / self.slope
        # Solved from the lowest standard, this is the root on the standards' side of the parabola.
        rise, slope = signal - self.signal(self.lowest), self.slope_at(self.lowest)
        discriminant = slope**2 + 4 * self.curvature * rise
        if discriminant <= 0:
            raise Invalid(
                f"The signal {signal:g} lies beyond the turning point of the quadratic, so no "
                "concentration gives it. Bring the sample into the range of the standards.",
                "signals",
            )
        return self.lowest + 2 * rise / (slope + copysign(sqrt(discriminant), slope))

    def curve_effects(self, x: float, factors: Factors | None = None) -> list[float]:
        """What each of the fit's independent variables does to the curve's height at x."""
        return [a + (b + c * x) * x for a, b, c in (self.factors if factors is None else factors)]

    def u_signal(self, x: float) -> float:
        """The standard deviation of one reading at x."""
        if self.by_level:
            return sqrt(sum(self.by_level.noise.parts(x, self.signal(x), self.slope_at(x), 1)))
        return self.s * sqrt(self.scatter.at(x))

    def weight_at(self, x: float) -> float:
        """The weight of one reading at x, on the scale of the standards' weights."""
        return 1 / self.scatter.at(x)

    def u_slope_at(self, x: float) -> float:
        return hypot(*(b + 2 * c * x for _, b, c in self.factors))

    @property
    def covariance(self) -> list[list[float]]:
        factors = np.reshape(self.factors, (-1, 3))
        return (factors.T @ factors).tolist()

    @property
    def residuals(self) -> tuple[float, ...]:
        return tuple(y - self.signal(x) for x, y in zip(self.x, self.y, strict=True))

    @property
    def r_squared(self) -> float:
        """About the mean signal, or about zero for a line through the origin, as NIST has it."""
        y, weights = np.array(self.y), np.array(self.weights)
        centre = 0 if self.model == "origin" else np.average(y, weights=weights)
        return float(1 - weights @ np.square(self.residuals) / (weights @ (y - centre) ** 2))

    def band(self, points: int = 60, probability: float = 0.95) -> Band:
        start = min(self.lowest, 0) if self.model == "origin" else self.lowest
        x = np.linspace(start, self.highest, points).tolist()
        y = np.array([self.signal(at) for at in x])
        if not self.s:
            return Band(tuple(x), tuple(y.tolist()), (), ())
        u = np.array([hypot(*self.curve_effects(at)) for at in x])
        half_width = coverage_factor(probability, self.dof) * u
        lower, upper = (y - half_width).tolist(), (y + half_width).tolist()
        return Band(tuple(x), tuple(y.tolist()), tuple(lower), tuple(upper))

    def summary(self) -> FitSummary:
        covariance = self.covariance
        u_a, u_b, u_c = (sqrt(covariance[i][i]) or None for i in range(3))
        return FitSummary(
            model=self.model,
            weighting=self.weighting,
            points=len(self.x),
            intercept=self.intercept,
            slope=self.slope,
            curvature=self.curvature,
            u_intercept=u_a,
            u_slope=u_b,
            u_curvature=u_c,
            correlation=covariance[0][1] / (u_a * u_b) if u_a and u_b else None,
            residual_sd=self.residual_sd,
            dof=self.dof,
            r_squared=self.r_squared,
            lack_of_fit=self.lack_of_fit,
            unequal_variance=self.unequal_variance,
        )
