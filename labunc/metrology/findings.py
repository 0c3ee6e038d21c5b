"""The checks that a budget makes on itself. Each says what was seen, why it matters, what to do.

Those on a calibration are in calibration/findings.py.
"""

import datetime
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from labunc.metrology.coverage import k_for, probability_covered
from labunc.metrology.document import Coverage, Document, Finding, Input
from labunc.metrology.model import FloatArray, Model
from labunc.metrology.results import MonteCarlo, Result
from labunc.metrology.statement import (
    dof_text,
    figure,
    interval_text,
    percent,
    significant,
    with_unit,
)
from labunc.wording import all_of

FINDING_TITLES = {
    "extrapolation": "Outside the calibrated range",
    "below-loq": "Below the limit of quantification",
    "lack-of-fit": "The calibration model does not fit",
    "unequal-variance": "The scatter changes with the level",
    "recovery-bias": "Recovery differs from 100 %",
    "low-dof": "Few degrees of freedom",
    "correlated-dof": "Degrees of freedom of correlated inputs",
    "nonlinear": "First order is not enough",
    "double-counting": "An effect is counted twice",
    "certificate-expired": "No valid certificate",
    "equipment-check-failed": "Equipment failed its check",
    "out-of-control": "The run is out of control",
    "converted-twice": "Units may be converted twice",
    "unit-mismatch": "The units mean different things",
    "unused-input": "An input is not used",
    "no-scatter": "The readings are all alike",
    "instrument-flag": "The instrument flagged the reading",
    "impossible": "An impossible result",
    "no-decision": "Conformity is not decided",
    "study-formula": "The data contradict the method's formula",
    "check-failed": "A calibration check failed",
    "drift": "The calibration checks drift",
    "internal-standard": "The internal standard is out of limits",
    "blank-high": "A blank is above the LOQ",
    "standard-off": "A standard is off the line",
    "no-response": "The signal does not rise with the concentration",
    "scatter": "The readings scatter too much",
    "duplicates-disagree": "The determinations disagree",
    "dilutions-disagree": "The dilutions disagree",
    "spike-failed": "A spike's recovery is out of limits",
    "source-missing": "A source of uncertainty is not counted",
}

# A fixed k that covers less than this covers "clearly less than 95 %".
LOW_COVERAGE = 0.93
# Higher terms matter when they move u by more than this part of it.
NONLINEAR = 0.05


def finding_title(code: str) -> str:
    """A finding's title. Those that a document brings of its own go by their codes."""
    return FINDING_TITLES.get(code, code)


def input_findings(given: Input, value: float) -> tuple[Finding, ...]:
    findings: tuple[Finding, ...] = ()
    if given.loq is not None and not given.calibration and value < given.loq:
        message = (
            f"{given.name} is {with_unit(figure(value, 4), given.unit)}, below the limit "
            f"of quantification of {with_unit(figure(given.loq, 4), given.unit)}. So low a figure "
            "is largely noise: report it as < LOQ, or measure a larger portion."
        )
        findings += (Finding("below-loq", message, given.name),)
    if given.readings and len(set(given.readings)) == 1 and not given.components:
        message = (
            f"All {len(given.readings)} readings of {given.name} are {figure(value)}, so they give "
            "it no uncertainty. Their last digit hides the scatter. Read more digits, or add the "
            "resolution as a rectangular component."
        )
        findings += (Finding("no-scatter", message, given.name),)
    recovery = given.recovery
    if recovery and recovery.treatment == "none" and recovery.is_significant:
        distance = (
            f"{significant(recovery.t, 2)} standard uncertainties from 100 %, where chance "
            f"explains {significant(recovery.critical, 2)}"
            if recovery.u
            else "with no uncertainty to explain its distance from 100 %"
        )
        message = (
            f"Recovery is {percent(100 * recovery.value)}, {distance}. It is neither corrected nor "
            "allowed for, so the result carries a bias that U does not hold. In the method, "
            "correct for it, enlarge the uncertainty, or accept it with a reason."
        )
        findings += (Finding("recovery-bias", message, given.name),)
    return findings


def expired_certificates(given: Input, day: datetime.date) -> Iterator[Finding]:
    for evidence in given.evidence:
        if evidence.kind != "certificate":
            continue
        if evidence.valid_until and day > evidence.valid_until:
            seen = f"expired on {evidence.valid_until}, before"
        elif evidence.valid_from and day < evidence.valid_from:
            seen = f"is valid only from {evidence.valid_from}, after"
        else:
            continue
        number = f" {evidence.number}" if evidence.number not in evidence.text else ""
        message = (
            f"The certificate{number} ({evidence.text}) {seen} the measurement on {day}. Nothing "
            "vouches for its figures on that day, which breaks the result's traceability. Enter "
            "the certificate that was valid then, or have the item recalibrated."
        )
        yield Finding("certificate-expired", message, given.name)


def double_counting(inputs: Sequence[Input]) -> Iterator[Finding]:
    holders: dict[str, dict[str, None]] = defaultdict(dict)
    for given in inputs:
        for effect in given.holds:
            holders[effect][given.name] = None
    for effect, names in holders.items():
        if len(names) > 1:
            message = (
                f"{all_of(names)} each hold the effect of {effect}. Counting it "
                f"{len(names)} times overstates the uncertainty. Keep it in one source only."
            )
            yield Finding("double-counting", message, list(names)[-1])


def repeated_conversion(model: Model) -> Iterator[Finding]:
    if factor := model.repeated_factor:
        message = (
            f"The equation holds the factor {figure(factor)}, and converting the inputs' units to "
            f"{model.unit or 'a pure number'} applies the same factor again. If it was meant to "
            "convert units, the result is wrong by that factor: remove it from the equation. If "
            "it is a real factor, such as a dilution, make it an input."
        )
        yield Finding("converted-twice", message)


def unused_input(name: str) -> Finding:
    message = (
        f"{name} has an uncertainty, but the result does not depend on it, so that uncertainty "
        "is missing from the budget. Put it into the equation, or remove it."
    )
    return Finding("unused-input", message, name)


def correlated_dof(pairs: Sequence[tuple[str, str]], dof: float) -> Finding:
    names = ", ".join(list(dict.fromkeys(name for pair in pairs for name in pair))[:12])
    message = (
        f"The inputs {names} are correlated, and not all have infinite degrees of freedom. "
        f"Welch-Satterthwaite holds for independent inputs only, so ν = {dof_text(dof)} is an "
        "approximation, as is a k taken from it. Model the common cause as a shared source, or "
        "work out the result for each set of readings and take their mean."
    )
    return Finding("correlated-dof", message)


def low_dof(document: Document, dof: float) -> Finding | None:
    k = document.coverage.k
    if k is None or dof > 30:
        return None
    covered = probability_covered(k, dof)
    # Someone who chose k = 1 expects no 95 %, whatever the degrees of freedom.
    if covered >= LOW_COVERAGE or probability_covered(k, math.inf) - covered < 0.02:
        return None
    needed = k_for(Coverage(probability=0.95), dof)
    message = (
        f"With {dof_text(dof)} effective degrees of freedom, k = {figure(k, 3)} covers only "
        f"{percent(100 * covered)}, so U is too small for 95 %. Set a coverage probability of 95 % "
        f"(k = {significant(needed)}), or take more readings for the largest source."
    )
    return Finding("low-dof", message)


def is_nonlinear(
    value: FloatArray, u: FloatArray, u_second: FloatArray, scale: FloatArray
) -> np.ndarray:
    """Whether the higher-order terms matter.

    `scale` is the size of the contributions, against which rounding error is judged.
    """
    with np.errstate(all="ignore"):
        return ~(abs(u_second - u) <= NONLINEAR * u + 1e-13 * abs(value) + 1e-7 * scale)


def nonlinear(u: float, u_second: float, unit: str, name: str) -> Finding:
    if math.isfinite(u_second):
        seen = (
            f"Higher-order terms, mostly from {name}, take u from {significant(u)} to about "
            f"{with_unit(significant(u_second), unit)}"
        )
    else:
        seen = f"Within one standard uncertainty of {name} the equation has no value or no slope"
    message = (
        f"{seen}. The equation is not linear over its inputs' spread, so the first-order "
        "uncertainty cannot be relied on. Run Monte Carlo and report its interval."
    )
    return Finding("nonlinear", message, name)


def contradicts(simulation: MonteCarlo, result: Result) -> bool:
    """Whether Monte Carlo contradicts the first-order interval.

    Section 8 can fail by a hair, by chance, or because the two allow for degrees of freedom
    differently: only first order does for a normal component, and a sum of t variables is wider
    than Welch-Satterthwaite's t. A finding takes a gap that none of these explains.
    """
    if simulation.confirms_first_order:
        return False
    widest = max(simulation.first_order[1] - result.value, simulation.if_linear)
    narrowest = k_for(Coverage(probability=simulation.probability), math.inf) * result.u
    low, high = simulation.symmetric
    gap = max(
        max(reach - widest, narrowest - reach)
        for reach in (result.value - low, high - result.value)
    )
    return gap - simulation.noise > NONLINEAR * widest or simulation.failed > 0


def not_confirmed(simulation: MonteCarlo, unit: str) -> Finding:
    tolerance = simulation.tolerance
    message = (
        f"Monte Carlo gives the {figure(100 * simulation.probability)} % interval "
        f"{interval_text(simulation.symmetric, tolerance, unit)}, and first order "
        f"{interval_text(simulation.first_order, tolerance, unit)}; the ends should agree within "
        f"{with_unit(figure(tolerance), unit)}. "
    )
    if simulation.failed:
        message += f"{simulation.failed:,} trials had no result. "
    message += (
        "The equation is not linear enough, or the result's distribution is not the one that "
        "k assumes. Report the Monte Carlo interval."
    )
    return Finding("nonlinear", message)
