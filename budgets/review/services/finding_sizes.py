"""How grave a finding is: first by its kind, and within a kind by its size."""

import math
from functools import cached_property

from budgets.assembly import load
from budgets.domain.controls import controls_of
from budgets.domain.run_data import RunData
from budgets.models import Run
from labunc.metrology import Result, determinations
from labunc.metrology.document import Finding, Input
from labunc.metrology.quantities import quantity_of

# The value may be wrong.
GRAVE = (
    *("impossible", "unit-mismatch", "converted-twice"),
    "equipment-check-failed",
    *("no-response", "check-failed", "out-of-control", "standard-off"),
    *("internal-standard", "spike-failed", "blank-high", "dilutions-disagree"),
    *("duplicates-disagree", "scatter", "extrapolation", "instrument-flag"),
    *("certificate-expired", "recovery-bias", "lack-of-fit", "drift"),
)
# Its uncertainty may be, or less is reported than was asked for.
MILDER = (
    *("source-missing", "study-formula", "unused-input", "no-scatter", "nonlinear", "low-dof"),
    *("unequal-variance", "correlated-dof", "double-counting", "no-decision", "below-loq"),
)
_RANKS = {code: rank for rank, code in enumerate((*GRAVE, *MILDER))}


def rank_of(code: str) -> int:
    """A kind that nobody has ranked comes first, so that it is not overlooked."""
    return _RANKS.get(code, -1)


class FindingSizes:
    """Measures the findings of a run's budgets. Sizes compare only within a code."""

    def __init__(self, run: Run) -> None:
        self._run = run

    @cached_property
    def _data(self) -> RunData:
        return load(self._run)

    def of(self, result: Result, analyte: str) -> dict[str, float]:
        inputs = {given.name: given for given in result.document.inputs}
        if determinations.SOURCE in [given.source for given in inputs.values()]:
            inputs = {}  # a mean repeats these findings of its determinations, which measure them
        sizes: dict[str, float] = {}
        for finding in result.findings:
            size = self._of_result(finding.code, result, analyte)
            if given := inputs.get(finding.input):
                size = size or self._of_input(finding, given, result, analyte)
            if 0 < size < math.inf:
                sizes[finding.code] = max(size, sizes.get(finding.code, 0.0))
        return sizes

    def _of_result(self, code: str, result: Result, analyte: str) -> float:
        if code == "out-of-control":
            points = controls_of(self._data).broken(analyte)
            return max((abs(point.z or 0.0) for _, point in points), default=0.0)
        if code == "impossible" and result.U:
            return abs(result.value) / result.U
        return 1 / result.dof if code == "low-dof" else 0.0

    def _of_input(self, finding: Finding, given: Input, result: Result, analyte: str) -> float:
        fit, day = given.calibration and given.calibration.fit, result.document.date
        if finding.code == "extrapolation":
            return self._beyond_the_range(quantity_of(given).value, analyte)
        if finding.code == "recovery-bias" and given.recovery:
            return abs(given.recovery.value - 1)
        if finding.code == "certificate-expired" and day:
            first, last = quantity_of(given).certified
            return max((day - last).days, (first - day).days)
        if finding.code in ("lack-of-fit", "unequal-variance") and fit:
            test = fit.lack_of_fit if finding.code == "lack-of-fit" else fit.unequal_variance
            return -math.log(max(test.p, 1e-300)) if test else 0.0
        return 0.0

    def _beyond_the_range(self, value: float, analyte: str) -> float:
        """How far a reading lies outside the working range, as a part of the end that it passes."""
        ends: list[float] = []
        for line in self._data.definition.lines_of.get(analyte, ()):
            levels = self._data.line(line).nominals or line.standards
            ends += [line.low or min(levels, default=0), line.high or max(levels, default=0)]
        low, high = min(ends, default=0), max(ends, default=0)
        return max(value / high - 1 if high else 0.0, 1 - value / low if low else 0.0)
