"""Determinations of one sample disagree. This rule needs their budgets, so the assembly asks it."""

from collections.abc import Sequence
from math import sqrt

from budgets.domain.batch.finding import BatchFinding, Remedy
from budgets.domain.batch_limits import BatchLimits
from budgets.domain.records import DeterminationData
from labunc.metrology import Result
from labunc.metrology.pooled_mean import Excess, Spread
from labunc.metrology.statement import percent, significant, with_unit

BEYOND = 3  # standard uncertainties of a difference


def disagreement(
    limits: BatchLimits,
    analyte: str,
    determinations: Sequence[DeterminationData],
    results: Sequence[Result],
    spread: Spread,
    excess: Excess,
) -> BatchFinding | None:
    values = [result.value for result in results]
    low, high = min(values), max(values)
    # What like samples scatter is part of their uncertainty; what this one alone does is not.
    variance = spread.own + (excess.s**2 if excess.samples > 2 else 0.0)
    if high - low <= BEYOND * sqrt(2 * variance) or all(one.below_loq for one in results):
        return None
    gap = 2 * (high - low) / (abs(high) + abs(low))
    if 100 * gap <= limits.agreement:
        return None
    ends = with_unit(f"{significant(low)} and {significant(high)}", results[0].unit)
    return BatchFinding(
        "duplicates-disagree",
        f'The determinations of "{determinations[0].sample.code}" give {ends} of {analyte}, '
        f"{percent(100 * gap, 0)} apart, which their uncertainty does not explain. One of them "
        "may be wrong, or the sample is not homogeneous.",
        analyte,
        solutions=tuple(dict.fromkeys(one.name for one in determinations)),
        touches=[(one, analyte) for one in determinations],
        holds=True,
        remedies=(Remedy.MEASURE_AGAIN, Remedy.LEAVE_OUT),
        size=gap,
        readings=significant(gap, 2),
    )
