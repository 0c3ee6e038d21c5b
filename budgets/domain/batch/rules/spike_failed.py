"""A spiked sample (LFM, MS) or spiked blank (LFB, LCS) recovers outside its limits."""

from collections.abc import Iterator

from budgets.domain.batch.batch import Batch, BatchLine
from budgets.domain.batch.finding import BatchFinding, Remedy, fingerprint
from budgets.domain.batch_limits import percent_outside
from budgets.domain.readings import SolutionKind
from budgets.domain.records import SolutionData
from labunc.metrology.statement import figure
from labunc.metrology.type_a import mean

# A spike of less than this part of what the sample holds is lost in it (EPA 200.8, 9.4.3).
LEAST_SPIKE = 0.3


def findings(batch: Batch) -> Iterator[BatchFinding]:
    limits = batch.limits
    for line in batch.lines:
        for solution, reading, found in line.solutions(SolutionKind.SPIKE):
            native = _native(line, solution)
            added = reading.nominal
            if not added or native is None or added < max(LEAST_SPIKE * native, line.loq or 0):
                continue
            low, high = limits.blank_spike_low, limits.blank_spike_high
            touched = line.touched()
            if solution.spike_of:
                low, high = limits.spike_low, limits.spike_high
                touched = [one for one in touched if one[0].sample.code == solution.spike_of]
            recovery = 100 * (found - native) / added
            if low <= recovery <= high:
                continue
            yield BatchFinding(
                "spike-failed",
                f'The spike "{solution.name}" recovers {percent_outside(recovery, low, high)} of '
                f"the {line.amount(added)} added on {line.name}, outside {figure(low)} to "
                f"{figure(high)} %. "
                + (
                    f'The matrix of "{solution.spike_of}" may bias its result.'
                    if solution.spike_of
                    else "The procedure may have lost or gained analyte in every sample."
                ),
                line.analyte,
                line.name,
                (solution.name,),
                touched,
                holds=True,
                remedies=(Remedy.DILUTE, Remedy.MEASURE_AGAIN)
                if solution.spike_of
                else (Remedy.MEASURE_AGAIN,),
                size=abs(recovery - 100) / 100,
                readings=fingerprint([reading]),
            )


def _native(line: BatchLine, spike: SolutionData) -> float | None:
    """What the solution held before the spike: its sample as measured nearest to it, or a blank."""
    if not spike.spike_of:
        blanks = [found for *_, found in line.solutions(SolutionKind.BLANK)]
        return mean(blanks) if blanks else 0.0
    own = [one for one in line.data.determinations if one.sample.code == spike.spike_of]
    own.sort(key=lambda one: abs((one.sequence or 0) - (spike.sequence or 0)))
    found = (line.line.found(one.reading_in_use(line.name)) for one in own)
    return next((one for one in found if one is not None), None)
