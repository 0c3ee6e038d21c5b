"""A sample's readings scatter far more than the run's do at that level."""

from collections.abc import Iterator
from math import sqrt

from budgets.domain.batch.batch import Batch
from budgets.domain.batch.finding import BatchFinding, Remedy, fingerprint
from labunc.metrology.calibration.reading_noise import scatter_p
from labunc.metrology.statement import significant

# A run has thousands of readings, so this takes a very small chance, and a scatter that matters.
FAR_MORE = 1e-5
MATTERS = 0.05


def findings(batch: Batch) -> Iterator[BatchFinding]:
    for line in batch.lines:
        noise = batch.data.noise(line.line.line)
        for sample in line.samples:
            own = line.line.replicates(sample.reading)
            if own is None or scatter_p(own, noise.readings) >= FAR_MORE:
                continue
            times = sqrt(own.variance / noise.readings.of_reading(own.mean))
            u = times * line.reading_u(sample.found)
            is_low = sample.found + 2 * u < (line.loq or 0)
            if is_low or u < MATTERS * abs(sample.found):
                continue
            yield BatchFinding(
                "scatter",
                f'The readings of "{sample.determination.name}" on {line.name} scatter '
                f"{significant(times, 2)} times as much as the run's do at that level. One of "
                "them may be wrong, as when the sample runs out or a particle passes.",
                line.analyte,
                line.name,
                (sample.determination.name,),
                line.touched([sample]),
                holds=True,
                remedies=(Remedy.MEASURE_AGAIN, Remedy.LEAVE_OUT),
                size=times,
                readings=fingerprint([sample.reading]),
            )
