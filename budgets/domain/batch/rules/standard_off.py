"""A standard reads back far from its nominal value, beyond its noise."""

from collections.abc import Iterator

from budgets.domain.batch.batch import Batch, BatchLine
from budgets.domain.batch.finding import BatchFinding, Remedy, fingerprint
from budgets.domain.level_line import LevelLine
from budgets.domain.line_noise import Off, reads_back


def findings(batch: Batch) -> Iterator[BatchFinding]:
    for line in batch.lines:
        fitted, noise = line.line, batch.data.noise(line.line.line)
        plain = fitted.plain if isinstance(fitted, LevelLine) else fitted
        numbers = [number for number, one in noise.series.items() if one is plain]
        left_out, in_the_fit = [], [off for n in numbers for off in noise.off.get(n, [])]
        if isinstance(fitted, LevelLine) and (fitted.off or not in_the_fit):
            left_out, in_the_fit = list(fitted.off), _read_back(line, fitted)
        if left_out:
            yield _finding(line, left_out, "The line is fitted without it.", holds=False)
        if in_the_fit:
            yield _finding(line, in_the_fit, "The line rests on it all the same.", holds=True)


def _read_back(line: BatchLine, fitted: LevelLine) -> Off:
    """The standards that are far from the line although no single one can be blamed. Those near
    the LOQ are noisy by nature, and the budgets say so."""
    limit, off = line.data.definition.batch_limits.standard / 100, []
    for point in fitted.points:
        found = fitted.found(point.reading)
        if found is None or not point.nominal or point.nominal < 2 * (line.loq or 0):
            continue
        if abs(found - point.nominal) > max(limit * point.nominal, 4 * line.reading_u(found)):
            off.append((point, reads_back(point, found)))
    return off


def _finding(line: BatchLine, off: Off, outcome: str, holds: bool) -> BatchFinding:
    said = " ".join(f'"{point.name}" is off on {line.name}: {why}.' for point, why in off[:3])
    return BatchFinding(
        "standard-off",
        f"The standard {said} {outcome}",
        line.analyte,
        line.name,
        tuple(point.name for point, _ in off),
        line.touched(),
        holds=holds,
        remedies=(Remedy.MEASURE_AGAIN, Remedy.LEAVE_OUT) if holds else (),
        size=len(off),
        readings=fingerprint(point.reading for point, _ in off),
    )
