"""From the standards' readings to a Fit."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from hashlib import sha256
from math import inf, sqrt

import numpy as np

from labunc.errors import Invalid
from labunc.metrology.calibration import diagnostics
from labunc.metrology.calibration.both_axes import fit_both_axes
from labunc.metrology.calibration.checks import numbers
from labunc.metrology.calibration.fit import Fit
from labunc.metrology.calibration.least_squares import (
    POWERS,
    fixed_at_blank,
    least_squares,
    residual_squares,
)
from labunc.metrology.calibration.weights import FloatArray, Scatter, rule_named, weighting_of

Numbers = tuple[float, ...]

MODELS = {
    "line": "straight line",
    "origin": "line through the origin",
    "blank": "line fixed at the blank",
    "quadratic": "quadratic",
}


@lru_cache(maxsize=1024)
def fit_line(
    x: Numbers,
    y: Numbers,
    model: str = "line",
    weights: Numbers | str | None = None,
    s: Numbers = (),
    u_x: Numbers = (),
    u_y: Numbers = (),
) -> Fit:
    """Fit the standards. Cached, because a run reads hundreds of samples from one line."""
    x, y = numbers(x, "x"), numbers(y, "y")
    s, u_x, u_y = numbers(s, "s"), numbers(u_x, "u_x"), numbers(u_y, "u_y")
    weights = rule_named(weights) if isinstance(weights, str) else numbers(weights, "weights")
    given = () if isinstance(weights, str) else weights or ()
    for name, values in {"y": y, "weights": given, "s": s, "u_x": u_x, "u_y": u_y}.items():
        if len(values) != len(x) and (values or name == "y"):
            raise Invalid(
                f'The calibration has {len(x)} numbers in "x" but {len(values)} in "{name}". '
                "Give one for each reading of a standard.",
                name,
            )
    check_levels(x, model)
    if (u_x or u_y) and (model != "line" or weights or s):
        raise Invalid(
            '"u_x" and "u_y" weigh the points of a straight line by themselves. Use them with the '
            'model "line" and no other weights.',
            "u_x" if u_x else "u_y",
        )

    key = sha256(repr((x, y, model, weights or None, s, u_x, u_y)).encode()).hexdigest()[:16]
    with refusing_extremes():
        if u_x or u_y:
            fit = _with_given_uncertainties(key, x, y, u_x, u_y)
        else:
            fit = _by_least_squares(key, x, y, model, weights, s)
    check_readable(fit)
    return fit


@contextmanager
def refusing_extremes() -> Iterator[None]:
    try:
        with np.errstate(all="raise", under="ignore"):
            yield
    except (ArithmeticError, np.linalg.LinAlgError):
        raise Invalid(
            "These standards cannot be fitted: their figures differ too much in size, or too "
            "little. Check them for a slip in an exponent.",
            "x",
        ) from None


def estimator_of(model: str, x: FloatArray, weights: FloatArray) -> FloatArray:
    """The matrix that takes the signals to the three coefficients."""
    if model == "blank":
        return fixed_at_blank(x, weights)
    return least_squares(x, weights, POWERS[model])


def range_of(x: Numbers) -> tuple[float, float]:
    """A lone standard stands for the line from the origin up to itself."""
    return (min(x), max(x)) if len(set(x)) > 1 else (min(x[0], 0.0), max(x[0], 0.0))


def _by_least_squares(
    key: str, x: Numbers, y: Numbers, model: str, weights: Numbers | str | None, s: Numbers
) -> Fit:
    xs, ys, powers = np.array(x), np.array(y), POWERS[model]
    weighting = weighting_of(xs, ys, weights, s)
    estimator = estimator_of(model, xs, weighting.weights)
    intercept, slope, curvature = (estimator @ ys).tolist()

    # s comes from the best fit, since residuals about a line tied to the blank all hold its error.
    trust, dof = 1 / weighting.variances, len(x) - len(powers)
    residual_sd = sqrt(residual_squares(xs, ys, trust, powers) / dof) if dof else 0.0
    # Estimated weights cost a little for each coefficient that rests on them.
    scale = residual_sd * sqrt(1 + len(powers) / weighting.scatter_dof)
    return Fit(
        key=key,
        x=x,
        y=y,
        model=model,
        weighting=weighting.name,
        weights=tuple(weighting.weights.tolist()),
        intercept=intercept,
        slope=slope,
        curvature=curvature,
        factors=condensed(scale * estimator * np.sqrt(weighting.variances)),
        s=scale,
        residual_sd=residual_sd or None,
        dof=dof,
        scatter=weighting.scatter,
        lowest=range_of(x)[0],
        highest=range_of(x)[1],
        lack_of_fit=diagnostics.lack_of_fit(xs, ys, trust, powers),
        unequal_variance=diagnostics.unequal_variance(xs, ys, trust),
    )


def _with_given_uncertainties(key: str, x: Numbers, y: Numbers, u_x: Numbers, u_y: Numbers) -> Fit:
    if not u_y or min(u_y) <= 0:
        raise Invalid('Errors in both axes need a "u_y" above zero for every point.', "u_y")
    if u_x and min(u_x) < 0:
        raise Invalid('"u_x" holds standard uncertainties, which cannot be negative.', "u_x")
    line = fit_both_axes(np.array(x), np.array(y), np.array(u_x or (0.0,) * len(x)), np.array(u_y))
    spare = len(x) - 2
    return Fit(
        key=key,
        x=x,
        y=y,
        model="line",
        weighting="both axes",
        weights=tuple(line.weights.tolist()),
        intercept=line.intercept,
        slope=line.slope,
        curvature=0.0,
        factors=condensed(line.effects),
        s=1.0,
        residual_sd=sqrt(line.chi_squared / spare) if spare else None,
        dof=inf,
        scatter=Scatter.through(np.array(x), np.square(u_y)),
        lowest=min(x),
        highest=max(x),
        lack_of_fit=(
            diagnostics.chi_squared_test("given uncertainties", line.chi_squared, spare)
            if spare
            else None
        ),
        unequal_variance=None,
    )


def condensed(effects: FloatArray) -> tuple[Numbers, ...]:
    """Condense every point's effect on (a, b, c) into one independent variable per coefficient."""
    free = effects.any(axis=1)
    if not free.any():
        return ()
    factors = np.zeros((int(free.sum()), 3))
    factors[:, free] = np.linalg.qr(effects[free].T, mode="r")
    return tuple(map(tuple, factors.tolist()))


def check_levels(x: Numbers, model: str) -> None:
    if model not in MODELS:
        raise Invalid(
            f'"{model:.40}" is not a calibration model. Choose from {", ".join(MODELS)}.', "model"
        )
    levels = set(x) - {0} if model == "origin" else set(x)
    needed = len(POWERS[model])
    if model == "blank" and 0 not in levels:
        raise Invalid(
            "A line fixed at the blank needs the blank's signal. Add it as a point at x = 0, "
            "or choose another model.",
            "x",
        )
    if model == "origin" and not levels:
        raise Invalid("The calibration has no standard other than a blank. Add one.", "x")
    if len(levels) < needed:
        raise Invalid(
            f"A {MODELS[model]} needs standards at {needed} different concentrations, and there "
            f'are {len(levels)}. Add standards; for a single one, choose the model "origin".',
            "x",
        )


def check_readable(fit: Fit) -> None:
    """Refuse a curve on which a signal does not lead back to one concentration."""
    rise = fit.signal(fit.highest) - fit.signal(fit.lowest)
    if abs(rise) <= 1e-12 * max(map(abs, fit.y)):
        raise Invalid(
            "The signal does not change with concentration: the slope is zero. Check that the "
            "standards' signals are those of this analyte.",
            "y",
        )
    if fit.slope_at(fit.lowest) * fit.slope_at(fit.highest) <= 0:
        raise Invalid(
            f"The quadratic turns at x = {-fit.slope / (2 * fit.curvature):.4g}, among the "
            "standards, so a signal has two concentrations. Leave out the standards beyond it.",
            "model",
        )
