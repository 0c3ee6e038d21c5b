"""A straight line through points that are uncertain in both coordinates.

It minimises χ² = Σ(y − a − b·x)²/(u_y² + b²·u_x²), as York's and Deming's methods do.
"""

from dataclasses import dataclass

import numpy as np

from labunc.errors import Invalid
from labunc.metrology.calibration.weights import FloatArray


@dataclass(frozen=True)
class BothAxes:
    """A line fitted with errors in both axes.

    `effects` has the change in (a, b, 0) for one standard uncertainty of each coordinate.
    """

    intercept: float
    slope: float
    effects: FloatArray
    weights: FloatArray
    chi_squared: float


def fit_both_axes(x: FloatArray, y: FloatArray, u_x: FloatArray, u_y: FloatArray) -> BothAxes:
    b = _slope(x, y, u_x, u_y)
    w = 1 / (u_y**2 + b**2 * u_x**2)
    centre = np.average(x, weights=w)
    level = np.average(y, weights=w)
    d = x - centre
    e = y - level - b * d

    # The gradient of χ² stays zero as the points move, which gives the derivatives of the fit.
    shift = b * u_x**2 * w * e
    lever = d + 2 * shift
    curvature = [
        [w.sum(), w @ lever],
        [w @ lever, w @ (lever**2 - u_x**2 * w * e**2)],
    ]
    by_y = np.array([w, w * lever])
    by_x = -b * by_y + np.array([np.zeros_like(x), w * e])
    on_level, on_slope = np.linalg.solve(curvature, np.hstack([by_x * u_x, by_y * u_y]))
    effects = np.array([on_level - centre * on_slope, on_slope, np.zeros_like(on_slope)])
    return BothAxes(float(level - b * centre), b, effects, w, float(w @ e**2))


def _slope(x: FloatArray, y: FloatArray, u_x: FloatArray, u_y: FloatArray) -> float:
    """Find the slope by York's iteration, starting from the line that ignores u_x."""
    b = 0.0
    for _ in range(500):
        w = 1 / (u_y**2 + b**2 * u_x**2)
        dx, dy = x - w @ x / w.sum(), y - w @ y / w.sum()
        adjusted = w * (dx * u_y**2 + b * dy * u_x**2)
        previous, b = b, float((w * adjusted) @ dy / ((w * adjusted) @ dx))
        if abs(b - previous) <= 1e-13 * abs(b):
            return b
    raise Invalid(
        'No line settles through these points. Check "u_x" and "u_y": they may be too large for '
        "the range of the standards.",
        "u_x",
    )
