"""Finds what checks and spikes should read: in the file, a standard of that name, or the name."""

from collections import defaultdict
from collections.abc import Sequence
from math import log

from budgets.domain.readings import SolutionKind
from budgets.importers.headings import key
from budgets.importing.plan.import_plan import CHECKS, LineMatch, PlannedRow
from budgets.importing.plan.named_nominals import are_counted, is_bare, named_amounts
from budgets.importing.plan.solution_names import amounts_in, stem_of

_PLAUSIBLE = 1.8  # a check that is further off than this factor may never have held that much

ByLine = dict[str, dict[int, float]]  # then by row


def stated_values(match: LineMatch, rows: Sequence[PlannedRow]) -> dict[int, float]:
    """Return the checks' nominals in the file, else those of the standards of the same name."""
    of_standard = {_spelling(r.name): x for r in rows if (x := match.nominals.get(r.index))}
    found = {}
    for row in rows:
        if row.kind in CHECKS and (reading := row.reading(match.column)):
            if reading.nominal is not None:
                found[row.index] = reading.nominal * match.factors.get(reading.nominal_unit, 1)
            elif _spelling(row.name) in of_standard:
                found[row.index] = of_standard[_spelling(row.name)]
    return found


def named_values(matches: Sequence[LineMatch], rows: Sequence[PlannedRow], unit: str) -> ByLine:
    """Read checks' nominals from their names, for the lines whose readings make that plausible.

    "QC 75 ppb" need not hold every analyte, and the 2 of "CCV 2" is no concentration.
    """
    found: ByLine = defaultdict(dict)
    groups = defaultdict(list)
    for row in rows:
        if row.kind in CHECKS and not row.left_out and amounts_in(row.name):
            groups[stem_of(row.name) if is_bare(row.name) else row.name].append(row)
    for group in groups.values():
        bare = is_bare(group[0].name)
        numbers = [amounts_in(row.name)[0].value for row in group]
        if bare and are_counted([0, *numbers]):
            continue
        readings = {m.line.name: _named(m, group, rows, unit) for m in matches}
        agreeing = {
            line
            for line, own in readings.items()
            if (names := {name for name, *_ in own.values()})
            and names == {name for name, _, is_near in own.values() if is_near}
        }
        # A check that is far off on every line has failed, and so must keep its nominal.
        is_added = group[0].kind == SolutionKind.SPIKE and group[0].spike_of
        is_clear = not bare and len(amounts_in(group[0].name)) == 1
        for line in readings if is_clear and (is_added or not agreeing) else agreeing:
            found[line] |= {index: x for index, (_, x, _) in readings[line].items()}
    return found


def _named(
    match: LineMatch, checks: Sequence[PlannedRow], rows: Sequence[PlannedRow], unit: str
) -> dict[int, tuple[str, float, bool]]:
    """By row: its name, the name's figure nearest to its reading, and whether that is near."""
    found = {}
    for row in checks:
        amounts = [x for x in named_amounts(row.name, match, unit) if x > 0]
        if amounts and row.reading(match.column):
            read = max(_roughly(match, row, rows), 1e-30)
            nearest = min(amounts, key=lambda x: abs(log(x / read)))
            found[row.index] = row.name, nearest, 1 / _PLAUSIBLE < read / nearest < _PLAUSIBLE
    return found


def _roughly(match: LineMatch, row: PlannedRow, rows: Sequence[PlannedRow]) -> float:
    """Return the instrument's concentration, else one from the lowest and highest standard."""
    reading = row.source.readings[match.column]
    if (measured := match.measured(reading)) is not None:
        return measured
    points = sorted(
        (x, own.signal)
        for one in rows
        if (x := match.nominals.get(one.index))
        and (own := one.reading(match.column))
        and own.signal is not None
    )
    if not points or reading.signal is None:
        return 0.0
    (x0, y0), (x1, y1) = points[0] if points[0][0] < points[-1][0] else (0, 0), points[-1]
    return x0 + (reading.signal - y0) * (x1 - x0) / (y1 - y0) if y1 > y0 else 0.0


def _spelling(name: str) -> tuple[str, tuple[float, ...]]:
    """Keep "0.1 ppb" and "01 ppb" apart, which their letters and digits alone do not."""
    return key(name), tuple(amount.value for amount in amounts_in(name))
