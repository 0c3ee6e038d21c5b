"""What a reviewer must know about a line, and about a sample read from it."""

from functools import lru_cache

from labunc.metrology.calibration.detection import from_blanks
from labunc.metrology.calibration.fit import Fit
from labunc.metrology.calibration.fitting import MODELS
from labunc.metrology.calibration.prediction import Calibration, Prediction
from labunc.metrology.document import Finding
from labunc.metrology.statement import figure, percent, with_unit

# Beyond this relative uncertainty of the slope, a quotient's interval is plainly lopsided.
WEAK_SLOPE = 0.2


def calibration_findings(
    calibration: Calibration,
    prediction: Prediction,
    name: str = "",
    unit: str = "",
    loq: float | None = None,
) -> tuple[Finding, ...]:
    """List the findings of a line and of a sample read from it.

    `name` and `unit` are the input's. A stated `loq` goes before the calibration's own.
    """
    fit, value = calibration.fit, prediction.value
    findings = line_findings(fit, name)
    if calibration.at is not None:
        return findings + _beyond_the_standards(fit, calibration.at, name)

    basis = "as stated"
    if limits := calibration.limits if loq is None else None:
        loq, basis = limits.loq, f"from {limits.basis}"
    unquantified = loq is not None and value < loq

    # A sample that reads as an end standard does is not outside, whatever the last bit says.
    margin = 1e-9 * (fit.highest - fit.lowest)
    # "< LOQ" claims no figure, so it needs no standard beneath it.
    is_outside = value > fit.highest + margin or (value < fit.lowest - margin and not unquantified)
    if is_outside and calibration.reads_a_sample:
        remedy = "Dilute it, or add a higher" if value > fit.highest else "Add a lower"
        message = (
            f"The sample reads {_amount(value, unit)}, outside the standards' range of "
            f"{figure(fit.lowest)} to {with_unit(figure(fit.highest), unit)}. Nothing shows that "
            f"the line holds there. {remedy} standard."
        )
        findings += (Finding("extrapolation", message, name),)

    if loq is not None and unquantified:
        message = (
            f"The sample reads {_amount(value, unit)}, below the limit of quantification of "
            f"{_amount(loq, unit)} ({basis}). So low a figure is largely noise: report it as "
            "< LOQ, or measure a larger portion."
        )
        if limits and not from_blanks(fit, calibration.blanks):
            message += " Few standards make this limit high: blanks or a validated one replace it."
        findings += (Finding("below-loq", message, name),)
    return findings


def _beyond_the_standards(fit: Fit, at: float, name: str) -> tuple[Finding, ...]:
    if fit.lowest <= at <= fit.highest:
        return ()
    message = (
        f"The line is read at {figure(at)}, outside the standards' range of {figure(fit.lowest)} "
        f"to {figure(fit.highest)}. Nothing shows that it holds there. Add a standard."
    )
    return (Finding("extrapolation", message, name),)


@lru_cache(maxsize=1024)
def line_findings(fit: Fit, name: str = "") -> tuple[Finding, ...]:
    """The findings that hold for every sample read from this line."""
    messages = {
        "lack-of-fit": _lack_of_fit(fit),
        "unequal-variance": _unequal_variance(fit),
        "nonlinear": _weak_slope(fit),
    }
    return tuple(Finding(code, message, name) for code, message in messages.items() if message)


def _lack_of_fit(fit: Fit) -> str:
    test = fit.lack_of_fit
    if test is None or not test.rejects:
        return ""
    model = MODELS[fit.model]
    seen = {
        "replicates": f"The standards stray from the {model} more than their replicates scatter",
        "Mandel": f"A quadratic fits the standards far better than the {model}",
    }.get(test.test, "The standards stray from the line more than their uncertainties allow")
    return (
        f"{seen}: {test}. Results may be biased in parts of the range, however high r is. Look at "
        "the residuals; check the standards' preparation, narrow the range or choose another model."
    )


def _unequal_variance(fit: Fit) -> str:
    test = fit.unequal_variance
    if test is None or not test.rejects:
        return ""
    if fit.weighting == "equal":
        seen = "The replicates scatter more at some standards than at others"
        remedy = "Weight the line (1/x, 1/x² or 1/s²), or narrow its range."
    else:
        seen = f"The replicates do not scatter as the weights ({fit.weighting}) assume"
        remedy = "Look for an outlying reading, or choose other weights."
    return (
        f"{seen}: Bartlett's {test}. The uncertainty is then too large in one part of the range "
        f"and too small in another. {remedy}"
    )


def _weak_slope(fit: Fit) -> str:
    middle = (fit.lowest + fit.highest) / 2
    u_rel = fit.u_slope_at(middle) / abs(fit.slope_at(middle))
    if u_rel <= WEAK_SLOPE:
        return ""
    return (
        f"The calibration's slope is uncertain by {percent(100 * u_rel, 0)}. A concentration is a "
        "quotient by that slope, so its first-order uncertainty cannot be relied on. Check the "
        "standards, or calibrate over a wider range."
    )


def _amount(value: float, unit: str) -> str:
    return with_unit(figure(value, 4), unit)
