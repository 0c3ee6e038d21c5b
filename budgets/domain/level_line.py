"""A line as labunc fits it by default: a point to a solution, and a variance for each level."""

from collections.abc import Sequence
from functools import cached_property
from math import hypot, sqrt
from typing import Any

import numpy as np

from budgets.domain.lines import Point, RunLine
from budgets.domain.readings import Reading
from labunc.metrology.calibration import Calibration, DetectionLimits, Fit, Noise
from labunc.metrology.calibration.between_solutions import Standards
from labunc.metrology.calibration.detection import detection_limits
from labunc.metrology.calibration.fitting import check_levels
from labunc.metrology.calibration.least_squares import POWERS
from labunc.metrology.calibration.level_fit import BY_NOISE, fit_by_level, rough_slope
from labunc.metrology.calibration.reading_noise import CLEARLY, Replicates, scatter_p
from labunc.metrology.type_a import mean


class LevelLine(RunLine):
    """`off` are standards that are left out because they lie off the line, with the reason."""

    def __init__(self, plain: RunLine, noise: Noise, off: Sequence[tuple[Point, str]] = ()) -> None:
        super().__init__(
            plain.line, plain.fitting, [one for one, _ in plain.read], plain.preparation
        )
        self.plain, self.noise, self.off = plain, noise, off

    @cached_property
    def points(self) -> list[Point]:
        return [one for one in self.plain.points if all(one is not off for off, _ in self.off)]

    @cached_property
    def unused(self) -> list[tuple[str, str]]:
        return [*self.plain.unused, *((point.name, reason) for point, reason in self.off)]

    @cached_property
    def fit(self) -> Fit:
        return fit_by_level(**self._arguments)

    @property
    def limits(self) -> DetectionLimits | None:
        return detection_limits(self.fit)

    def calibration(self, reading: Reading) -> Calibration:
        own = self.replicates(reading) if reading.signals else None
        sample: dict[str, Any] = {"signals": self.responses(reading)}
        if own is None or own.n != len(reading.signals):
            count = own.n if own else len(reading.concentrations)
            sample = {"concentration": self.concentration(reading), "replicates": int(count)}
        if own and self.scatters_more(own):
            sample["signal_u"] = sqrt(own.variance)
        return self._with_sample(sample)

    def scatters_more(self, readings: Replicates) -> bool:
        return scatter_p(readings, self.noise) < CLEARLY

    def own_u(self, at: float, replicates: float) -> float:
        """The u of one solution at this concentration, without the line's."""
        slope = self.fit.slope_at(at)
        return sqrt(sum(self.noise.parts(at, self.fit.signal(at), slope, replicates))) / abs(slope)

    def line_u(self, at: float) -> float:
        return hypot(*self.fit.curve_effects(at)) / abs(self.fit.slope_at(at))

    def as_standards(self) -> Standards:
        """The points in units of concentration, from which the scatter between them is found."""
        given = self._arguments
        check_levels(given["x"], self.model)
        x, y = np.array(given["x"]), np.array(given["y"])
        slope = rough_slope(x, y, self.model)
        if not slope:
            self.plain.fit  # noqa: B018 - it refuses, and says why
        errors = np.array([given["u_x"] or 0 * x, *given["x_effects"]])
        readings = np.array([self.noise.of_reading(one) for one in y]) / given["counts"]
        expected = readings / slope**2 + np.square(errors).sum(axis=0)
        return Standards(x, y / slope, expected, POWERS[self.model])

    @cached_property
    def _arguments(self) -> dict[str, Any]:
        self.need_standards()
        points, weighting = self.points, self.fitting.weighting
        x = tuple(point.nominal for point in points)
        u_x, x_effects = self.preparation.errors([point.name for point in points], x)
        if any(point.reading.nominal_u for point in points):
            entered = [point.reading.nominal_u or 0.0 for point in points]
            u_x = tuple(map(max, entered, u_x or entered))
        weights: Any = {"equal": None, "both_axes": BY_NOISE}.get(weighting, weighting)
        if weighting == "given":
            weights = tuple(self.weight_of(point) for point in points)
        return {
            "x": x,
            "y": tuple(mean(point.responses) for point in points),
            "noise": self.noise,
            "model": self.model,
            "weights": weights,
            "counts": tuple(self._count(point) for point in points),
            "s": tuple(self.u_of_mean(point) for point in points) if weighting == "1/s²" else (),
            "u_x": u_x,
            "x_effects": x_effects,
        }

    def _count(self, point: Point) -> float:
        """The number of readings, or for one that scatters more, the number it is worth."""
        own = self.replicates(point.reading)
        if own is None or (point.reading.nominal == 0 and not any(point.reading.signals)):
            return float(len(self.standards[0].responses))
        if self.scatters_more(own):
            return own.n * self.noise.of_reading(own.mean) / own.variance
        return float(own.n)
