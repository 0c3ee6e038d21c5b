"""What each finding means to the reader of a signed report.

A finding's own message speaks to the analyst, and ends in advice. Once the reviewer has accepted
the finding, a report says this instead, with the reviewer's reason.
"""

MEANINGS = {
    "extrapolation": "The sample read outside the range of the calibration standards.",
    "below-loq": "The result is too low for the method to quantify.",
    "lack-of-fit": "The standards stray from the calibration line more than chance explains.",
    "unequal-variance": "The standards do not scatter as the calibration's weights assume.",
    "recovery-bias": "The method's recovery differs from 100 %, and the result is not corrected.",
    "low-dof": "The uncertainty rests on few readings, so U covers less than its k suggests.",
    "correlated-dof": "Some inputs are correlated, so the degrees of freedom are approximate.",
    "nonlinear": "The usual, first-order calculation of the uncertainty is only approximate here.",
    "double-counting": "One effect is counted in several sources, which overstates U.",
    "certificate-expired": "A certificate that was used was not valid on the day of measurement.",
    "equipment-check-failed": "Equipment that was used failed a check around that time.",
    "out-of-control": "A control material in the run broke a rule of its control chart.",
    "converted-twice": "The equation holds a factor that the conversion of units applies too.",
    "unit-mismatch": "The units in the calculation do not fit together.",
    "unused-input": "An input has an uncertainty, but the result does not depend on it.",
    "no-scatter": "An input's readings are all alike, so they show no uncertainty.",
    "instrument-flag": "The instrument marked a reading on which the result rests.",
    "impossible": "The result lies clearly outside the values that the quantity can take.",
    "no-decision": "The figures allow no statement of conformity with the limit.",
    "study-formula": "The method's formula for an uncertainty does not agree with the run's data.",
    "check-failed": "A check of the calibration in the run was outside its limits.",
    "drift": "The checks of the calibration moved steadily during the run.",
    "internal-standard": "The signal of the internal standard was outside its limits.",
    "blank-high": "A blank in the run read above the limit of quantification.",
    "standard-off": "A calibration standard lies further from the line than its limit allows.",
    "no-response": "The signal of the standards did not clearly rise with their concentration.",
    "scatter": "The repeated readings of a solution scatter more than their limit allows.",
    "duplicates-disagree": "The sample's determinations differ more than expected.",
    "dilutions-disagree": "The sample's dilutions give results that differ more than expected.",
    "spike-failed": "The recovery of a known addition to a sample was outside its limits.",
    "source-missing": "A known source of uncertainty is not counted in U.",
}


def meaning_of(code: str) -> str:
    """A finding that a document brings of its own has none, and goes by its code and reason."""
    return MEANINGS.get(code, "")
