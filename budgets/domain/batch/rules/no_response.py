"""A line's signal does not rise with the standards' concentration."""

from collections.abc import Iterator
from contextlib import suppress

from budgets.domain.batch.batch import Batch, BatchLine
from budgets.domain.batch.checks import BEYOND_NOISE
from budgets.domain.batch.finding import BatchFinding, Remedy, fingerprint
from labunc.errors import Invalid
from labunc.metrology.statement import significant


def findings(batch: Batch) -> Iterator[BatchFinding]:
    for line in batch.lines:
        with suppress(Invalid):  # a line that cannot be fitted gives no results of its own
            if any(one.reading.signals for one in line.samples) and (seen := _fault(line)):
                yield BatchFinding(
                    "no-response",
                    f"{seen} Check the standards and their order, and look for an interference.",
                    line.analyte,
                    line.name,
                    tuple(point.name for point in line.line.standards),
                    line.touched(),
                    holds=True,
                    remedies=(Remedy.MEASURE_AGAIN, Remedy.LEAVE_OUT),
                    readings=fingerprint(point.reading for point in line.line.standards),
                )


def _fault(line: BatchLine) -> str:
    fit, symbol = line.line.fit, line.data.definition.calibration
    assert symbol
    middle = (fit.lowest + fit.highest) / 2
    slope, u = fit.slope_at(middle), fit.u_slope_at(middle)
    if slope < 0 and line.data.entry(symbol, "direction", line.analyte) == "rises":
        return (
            f"The signal of {line.name} falls as the concentration rises (slope "
            f"{significant(slope)}), so it is hardly the analyte's. If it is meant to fall, say so "
            "in the method's calibration."
        )
    if abs(slope) < BEYOND_NOISE * u:
        return (
            f"The signal of {line.name} does not clearly follow the concentration: the slope is "
            f"{significant(slope)}, with u = {significant(u, 2)}."
        )
    return ""
