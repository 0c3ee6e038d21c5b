"""A procedural or check blank is above the LOQ."""

from collections.abc import Iterator
from math import hypot

from budgets.domain.batch.batch import Batch, BatchLine
from budgets.domain.batch.finding import BatchFinding, Remedy, fingerprint
from budgets.domain.readings import SolutionKind
from labunc.errors import Invalid
from labunc.wording import some_of

REACH = 10  # a blank matters to results below this many times itself


def findings(batch: Batch) -> Iterator[BatchFinding]:
    subtracted = batch.data.definition.symbol_of("blank") is not None
    for line in batch.lines:
        if line.loq is None:
            continue
        if not subtracted:
            yield from _finding(line, SolutionKind.BLANK)
        yield from _finding(line, SolutionKind.CHECK_BLANK)


def _finding(line: BatchLine, kind: str) -> Iterator[BatchFinding]:
    """A procedural blank speaks for the whole batch, a check blank for the samples around it."""
    is_procedural = kind == SolutionKind.BLANK
    series = [line]
    if is_procedural:
        analyte = line.data.definition.lines[line.name]
        series = [one for one in Batch(line.data).lines_of(analyte) if one.name == line.name]
        if line is not next(one for one in series if one.samples):
            return
    blanks = [blank for one in series for blank in one.solutions(kind)]
    limit = max(line.loq or 0.0, _lost_in_the_line(line))
    high = [blank for blank in blanks if blank[2] > limit]
    if not high:
        return
    good = [solution for solution, _, found in blanks if found <= limit]
    touched = [
        (sample.determination, line.analyte)
        for solution, _, found in high
        for one in series
        for sample in (one.samples if is_procedural else one.between(solution, good))
        if sample.found < REACH * found
    ]
    worst, _, most = max(high, key=lambda blank: blank[2])
    others = [solution.name for solution, *_ in high if solution is not worst]
    yield BatchFinding(
        "blank-high",
        f'The blank "{worst.name}" holds {line.amount(most)} on {line.name}, above the LOQ of '
        f"{line.amount(line.loq or 0.0)}."
        + f" So do {some_of(others)}." * bool(others)
        + f" It is not subtracted, so readings below {REACH} times as much may be too high.",
        line.analyte,
        line.name,
        tuple(solution.name for solution, *_ in high),
        touched,
        holds=True,
        remedies=(Remedy.MEASURE_AGAIN, Remedy.LEAVE_OUT, *[Remedy.SUBTRACT_BLANK] * is_procedural),
        size=most / limit,
        readings=fingerprint(reading for _, reading, _ in high),
    )


def _lost_in_the_line(line: BatchLine) -> float:
    """What a clean blank may read because the line is uncertain at zero."""
    try:
        fit = line.line.fit
    except Invalid:
        return 0.0
    return 3 * hypot(*fit.curve_effects(0.0)) / abs(fit.slope_at(max(fit.lowest, 0.0)))
