"""Judging a result: against its limit of quantification, its bounds and its specification."""

import math
from dataclasses import replace

from labunc.metrology.bounds import bounded_interval
from labunc.metrology.conformity import assess, assess_logarithms
from labunc.metrology.coverage import whole_dof
from labunc.metrology.document import Finding, Input, Limits, Reporting
from labunc.metrology.quantities import quantity_of
from labunc.metrology.results import Conformity, Result
from labunc.metrology.statement import dof_text, factor_statement, figure, significant, with_unit

BELOW_LOQ = "below-loq"
# A guard band says nothing once few degrees of freedom make it this many times u.
WIDEST_GUARD_BAND = 5
FEW_DOF = 3


def judged(result: Result) -> Result:
    """Add the LOQ in the result's terms, the interval within its bounds, and what they show.

    It completes a result that is still being made, since copying thousands of them is slow.
    """
    document, findings = result.document, list(result.findings)
    loq = _loq(result, document.reporting) if document.reporting else None
    if loq is None:
        findings = [_with_result_limit(one, result) for one in findings]
    elif result.value < loq:
        findings = _below_loq(result, loq, findings)
    else:  # an input may lie below its limit by the last bit
        findings = [one for one in findings if one.code != BELOW_LOQ or one in document.findings]
    is_low = any(one.code == BELOW_LOQ for one in findings)
    if is_low:  # no U is reported, so none can be too small
        findings = [one for one in findings if one.code != "low-dof" or one in document.findings]
    interval = None
    if document.bounds:
        figures = result.value, result.u, result.dof, document.coverage
        interval = bounded_interval(document.bounds, *figures)
        findings += [] if is_low and loq is None else _impossible(result, loq if is_low else None)
    factor = None if is_low else _uncertainty_factor(result)
    if factor:
        interval = result.value / factor, result.value * factor
        vars(result)["statement"] = factor_statement(result.value, result.U, factor, result.unit)
    limits = document.limits
    conformity = _conformity(result, limits, is_low, factor) if limits else None
    if document.reporting and conformity and limits:
        reason = (is_low and loq and _limit_below_loq(result, limits, loq)) or _empty_guard_band(
            result, limits, conformity
        )
        if reason:
            conformity = None
            findings.append(Finding("no-decision", reason))
    vars(result).update(findings=tuple(findings), conformity=conformity, loq=loq, interval=interval)
    return result


def _uncertainty_factor(result: Result) -> float | None:
    """exp(k·u/x), for a skewed result (the Eurachem guide to uncertainty from sampling, 9.5)."""
    reporting = result.document.reporting
    is_skewed = reporting and reporting.factor and 0 < result.U < 10 * result.value
    return math.exp(result.U / result.value) if is_skewed else None


def _conformity(result: Result, limits: Limits, is_low: bool, factor: float | None) -> Conformity:
    figures = result.value, result.u, result.dof, result.U
    ends = [end for end in (limits.lower, limits.upper) if end is not None]
    if factor and min(ends) >= 0 and ends[-1] > 0:
        return assess_logarithms(limits, *figures)
    if result.document.reporting and (is_low or result.value <= 0):
        # Down there u is the noise at zero, and no fraction of the value.
        limits = replace(limits, uncertainty=None)
    return assess(limits, *figures)


def _input_loq(given: Input) -> float | None:
    limits = given.calibration.limits if given.calibration and given.loq is None else None
    return limits.loq if limits else given.loq


def _input_named(result: Result, name: str) -> Input:
    return next(given for given in result.document.inputs if given.name == name)


def _loq(result: Result, reporting: Reporting) -> float | None:
    if not reporting.loq_of:
        return reporting.loq
    given, slope = _input_named(result, reporting.loq_of), result.sensitivities[reporting.loq_of]
    loq = _input_loq(given)
    if loq is None or not slope > 0:
        return None
    at_limit = result.value + slope * (loq - quantity_of(given).value)
    return max(at_limit, slope * loq) if reporting.net else at_limit


def _below_loq(result: Result, loq: float, findings: list[Finding]) -> list[Finding]:
    assert result.document.reporting
    if any(one.code == BELOW_LOQ for one in findings):
        return [_with_result_limit(one, result, loq) for one in findings]
    value, limit = (with_unit(significant(one), result.unit) for one in (result.value, loq))
    message = (
        f"The result, {value}, is below its limit of quantification of {limit}. So low a figure "
        "is largely noise: report it as below that limit, or measure a larger portion."
    )
    return [*findings, Finding(BELOW_LOQ, message, result.document.reporting.loq_of)]


def _with_result_limit(finding: Finding, result: Result, limit: float | None = None) -> Finding:
    """Give an input's LOQ in the result's terms too, for a client who is told "< LOQ"."""
    if finding.code != BELOW_LOQ or finding in result.document.findings:
        return finding
    if limit is None:
        given = _input_named(result, finding.input)
        gap = (_input_loq(given) or 0.0) - quantity_of(given).value
        limit = result.value + result.sensitivities[given.name] * gap
    amount = with_unit(significant(limit, 2), result.unit)
    said = f"At that limit the result would be about {amount}."
    return Finding(finding.code, f"{finding.message} {said}", finding.input)


def _impossible(result: Result, loq: float | None) -> list[Finding]:
    bounds = result.document.bounds
    assert bounds
    # Of the many results that are truly zero, one in forty lies more than U below it.
    margin = max(1.5 * result.U, loq or 0.0)
    if bounds.lower is not None and result.value < bounds.lower - margin:
        side, bound, causes = "below", bounds.lower, "the blank, the calibration and the signs"
    elif bounds.upper is not None and result.value > bounds.upper + margin:
        side, bound, causes = "above", bounds.upper, "the masses, the dilution and the units"
    else:
        return []
    message = (
        f"{result.statement} lies clearly {side} {with_unit(figure(bound), result.unit)}, which no "
        f"true value can. An error is at work that the budget does not hold. Check {causes}."
    )
    return [Finding("impossible", message)]


def _limit_below_loq(result: Result, limits: Limits, loq: float) -> str:
    # A lower limit of zero is met by anything.
    for limit in (limits.lower or None, limits.upper):
        if limit is not None and 0 <= limit < loq:
            return (
                f"The result is below its LOQ of {with_unit(significant(loq), result.unit)}, so "
                f"it may lie on either side of the limit of {figure(limit)}. Conformity is not "
                "decided. A lower LOQ would allow it: a larger portion, or less dilution."
            )
    return ""


def _empty_guard_band(result: Result, limits: Limits, verdict: Conformity) -> str:
    band = verdict.guard_band
    if whole_dof(result.dof) > FEW_DOF or band <= WIDEST_GUARD_BAND * result.u:
        return ""
    within = (limits.lower is None or result.value >= limits.lower) and (
        limits.upper is None or result.value <= limits.upper
    )
    if within == verdict.accepted:  # the verdict does not turn on the guard band
        return ""
    return (
        f"With {dof_text(result.dof)} effective degrees of freedom the guard band is "
        f"{with_unit(significant(band), result.unit)}, or {significant(band / result.u, 2)} times "
        "u, which says nothing. Conformity is not decided. More determinations would allow it, or "
        "the precision from the method's validation."
    )
