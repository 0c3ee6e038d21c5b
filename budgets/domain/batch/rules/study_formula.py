"""A method takes one scatter for the whole line, as the studies do, and the run's data deny it."""

from collections.abc import Iterator

from budgets.domain.batch.batch import Batch, BatchLine, SampleReading
from budgets.domain.batch.finding import BatchFinding, Remedy
from budgets.domain.level_line import LevelLine
from labunc.errors import Invalid
from labunc.metrology.statement import significant

# The noise at the top over that at the bottom, and the factor by which a u is then plainly wrong.
NOISE_GROWS, WRONG_BY = 5, 2
FEWEST_DOF = 10


def findings(batch: Batch) -> Iterator[BatchFinding]:
    data, symbol = batch.data, batch.data.definition.calibration
    for line in batch.lines if symbol and symbol.as_in_study else ():
        assert symbol
        stated = (data.entry(symbol, name, line.analyte) for name in ("stated_percent", "stated_u"))
        if any(stated) or data.entry(symbol, "uncertainty", line.analyte) != "line":
            continue
        try:
            ratios = _ratios(line)
        except Invalid:
            continue
        wrong = [one for one, ratio in ratios if not 1 / WRONG_BY < ratio < WRONG_BY]
        if wrong:
            least, most = (end(ratio for _, ratio in ratios) for end in (min, max))
            span = dict.fromkeys(significant(ratio, 2) for ratio in (least, most))
            yield BatchFinding(
                "study-formula",
                f"The noise on {line.name} grows with the level, but the method's formula takes "
                f"one scatter for the whole line. It gives {' to '.join(span)} times the u that "
                "the run's readings show. Draft the method's next version with labunc's formulas.",
                line.analyte,
                line.name,
                touches=line.touched(wrong),
                remedies=(Remedy.NEW_VERSION,),
                size=max(most, 1 / least),
            )


def _ratios(line: BatchLine) -> list[tuple[SampleReading, float]]:
    """For each sample, the u by the studies' formula over that by level, on the same line."""
    noise, fit = line.data.noise(line.line.line), line.line.fit
    if line.line.fitting.weighting != "equal" or (noise.readings.dof or 0) < FEWEST_DOF:
        return []
    if line.reading_u(fit.highest) < NOISE_GROWS * line.reading_u(fit.lowest):
        return []
    if not (fit.s and noise.shows_scatter):
        return []
    by_level = LevelLine(line.line, noise.noise)
    return [
        (
            one,
            line.line.calibration(one.reading).predict().u
            / by_level.calibration(one.reading).predict().u,
        )
        for one in line.samples
    ]
