"""Checks within their limits move one way, beyond their noise."""

from collections.abc import Iterator

from budgets.domain.batch.batch import Batch
from budgets.domain.batch.checks import drift_of
from budgets.domain.batch.finding import BatchFinding, Remedy, fingerprint
from labunc.metrology.statement import percent


def findings(batch: Batch) -> Iterator[BatchFinding]:
    symbol = batch.data.definition.calibration
    for line in batch.lines:
        if symbol is None or (drift := drift_of(line)) is None:
            continue
        first, last = drift.checks[0], drift.checks[-1]
        change = drift.at(last.solution.sequence) - drift.at(first.solution.sequence)
        treatment = (
            "The method's formulas do not allow for it."
            if symbol.as_in_study
            else "Each result's uncertainty holds the drift up to its place in the run."
        )
        yield BatchFinding(
            "drift",
            f"The checks on {line.name} {'rise' if change > 0 else 'fall'} by "
            f'{percent(100 * abs(change))} from "{first.solution.name}" to '
            f'"{last.solution.name}", within their limits. {treatment}',
            line.analyte,
            line.name,
            tuple(check.solution.name for check in drift.checks),
            line.touched(),
            remedies=(Remedy.MEASURE_AGAIN,),
            size=abs(change),
            readings=fingerprint(check.reading for check in drift.checks),
        )
