"""A sample's internal standard is far from its response in the calibration."""

from collections import defaultdict
from collections.abc import Iterator
from math import log

from budgets.domain.batch.batch import Batch, BatchLine
from budgets.domain.batch.finding import BatchFinding, Remedy, fingerprint
from budgets.domain.batch_limits import percent_outside
from budgets.domain.readings import Reading
from budgets.domain.records import DeterminationData
from labunc.metrology.statement import figure
from labunc.wording import some_of


def findings(batch: Batch) -> Iterator[BatchFinding]:
    low, high = batch.limits.internal_standard_low, batch.limits.internal_standard_high
    out: dict[DeterminationData, list[tuple[BatchLine, Reading, float]]] = defaultdict(list)
    for line in batch.lines:
        for sample in line.samples:
            response = line.line.internal_standard_response(sample.reading)
            if response is not None and not low <= 100 * response <= high:
                out[sample.determination].append((line, sample.reading, response))
    for determination, found in sorted(out.items(), key=lambda item: item[0].position):
        worst = max((response for *_, response in found), key=lambda one: abs(log(one or 1e-9)))
        response_text = percent_outside(100 * worst, low, high)
        analytes = list(dict.fromkeys(line.analyte for line, *_ in found))
        yield BatchFinding(
            "internal-standard",
            f'The internal standard of "{determination.name}" is at {response_text} of '
            f"its response in the calibration, outside {figure(low)} to {figure(high)} %. So "
            f"large a change of sensitivity is not reliably corrected, for {some_of(analytes)}.",
            solutions=(determination.name,),
            touches=[(determination, analyte) for analyte in analytes],
            holds=True,
            remedies=(Remedy.DILUTE, Remedy.MEASURE_AGAIN),
            size=abs(log(worst or 1e-9)),
            readings=fingerprint(reading for _, reading, _ in found),
        )
