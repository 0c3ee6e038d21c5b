"""Fitting a line whose points have the variance that a `Noise` gives at their level."""

from dataclasses import replace
from functools import lru_cache
from hashlib import sha256
from math import sqrt

import numpy as np

from labunc.errors import Invalid
from labunc.metrology.calibration import diagnostics
from labunc.metrology.calibration.checks import numbers
from labunc.metrology.calibration.fit import ByLevel, Fit
from labunc.metrology.calibration.fitting import (
    Numbers,
    check_levels,
    check_readable,
    condensed,
    estimator_of,
    range_of,
    refusing_extremes,
)
from labunc.metrology.calibration.least_squares import POWERS, residual_squares
from labunc.metrology.calibration.noise import Noise
from labunc.metrology.calibration.weights import FloatArray, Scatter, Weighting, weighting_of
from labunc.metrology.type_a import satterthwaite

BY_NOISE = "noise"
# The scatter between solutions holds a mild curvature already, so only a plain one is a finding.
LACK_OF_FIT = 0.001
MOST_X_EFFECTS = 100


@lru_cache(maxsize=1024)
def fit_by_level(
    x: Numbers,
    y: Numbers,
    noise: Noise,
    model: str = "line",
    weights: Numbers | str | None = BY_NOISE,
    counts: Numbers = (),
    s: Numbers = (),
    u_x: Numbers = (),
    x_effects: tuple[Numbers, ...] = (),
) -> Fit:
    """Fit one mean signal for each solution, of `counts` readings.

    The weights only place the line: with A the estimator and V the points' variances, its
    covariance is A·V·Aᵀ whichever they are. `u_x` is each standard's own error of concentration,
    and each of `x_effects` is an error that moves several standards.
    """
    x, y = numbers(x, "x"), numbers(y, "y")
    lists = {"y": y, "counts": counts, "s": s, "u_x": u_x}
    if isinstance(weights, tuple):
        lists["weights"] = weights
    for name, values in [*lists.items(), *(("x_effects", one) for one in x_effects)]:
        if len(numbers(values, name)) != len(x) and (values or name in ("y", "x_effects")):
            raise Invalid(
                f'The calibration has {len(x)} numbers in "x" but {len(values)} in "{name}". '
                "Give one for each standard.",
                name,
            )
    if min(counts, default=1) <= 0:
        raise Invalid('"counts" are numbers of readings, and so above zero.', "counts")
    check_levels(x, model)
    key = sha256(repr((x, y, noise, model, weights, counts, s, u_x, x_effects)).encode())
    errors = np.array([*np.diag(u_x or [0.0] * len(x)), *x_effects])
    with refusing_extremes():
        fit = _fitted(x, y, noise, model, weights, counts or (1.0,) * len(x), s, errors)
    check_readable(fit)
    return replace(fit, key=key.hexdigest()[:16])


def rough_slope(x: FloatArray, y: FloatArray, model: str) -> float:
    """The slope that turns signals into concentrations before the line is fitted."""
    if len(set(x.tolist())) == 1 or model == "origin":
        return float(x @ y / (x @ x))
    centred = x - x.mean()
    return float(centred @ y / (centred @ centred))


def _fitted(
    x: Numbers,
    y: Numbers,
    noise: Noise,
    model: str,
    weights: Numbers | str | None,
    counts: Numbers,
    s: Numbers,
    errors: FloatArray,
) -> Fit:
    xs, ys, powers = np.array(x), np.array(y), POWERS[model]
    slope = rough_slope(xs, ys, model)
    parts = np.array(
        [noise.parts(at, signal, slope, n) for at, signal, n in zip(x, y, counts, strict=True)]
    )
    variances = parts.sum(axis=1) + np.square(slope * errors).sum(axis=0)
    if not parts.sum(axis=1).all():
        raise Invalid('The noise leaves a standard with no variance. Give it a "floor".', "noise")
    if weights == BY_NOISE:
        weighting = Weighting("1/u², by level", 1 / variances, variances, Scatter())
    else:
        weighting = weighting_of(xs, ys, weights, s)
    estimator = estimator_of(model, xs, weighting.weights)
    a, b, c = (estimator @ ys).tolist()
    spare, (lowest, highest) = len(x) - len(powers), range_of(x)
    squares = residual_squares(xs, ys, 1 / variances, powers)
    misfit = diagnostics.lack_of_fit(xs, ys, 1 / variances, powers)
    at_top = np.square(highest ** np.arange(3) @ estimator) @ parts
    return Fit(
        key="",
        x=x,
        y=y,
        model=model,
        weighting=weighting.name,
        weights=tuple(weighting.weights.tolist()),
        intercept=a,
        slope=b,
        curvature=c,
        factors=condensed(estimator * np.sqrt(parts.sum(axis=1))),
        s=1.0,
        residual_sd=(sqrt(squares / spare) or None) if spare else None,
        dof=max(satterthwaite(zip(at_top.tolist(), noise.dofs, strict=True)), 1.0),
        scatter=Scatter.through(xs, variances),
        lowest=lowest,
        highest=highest,
        lack_of_fit=misfit and replace(misfit, significance=LACK_OF_FIT),
        unequal_variance=None,
        by_level=ByLevel(
            noise,
            tuple(condensed(estimator * np.sqrt(part)) for part in parts.T),
            condensed(estimator @ (errors * (b + 2 * c * xs)).T),
            float(np.median(counts)),
        ),
    )
