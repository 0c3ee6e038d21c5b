"""Takes standards' nominals from their names, as far as the line's own figures bear them out."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from math import inf, isclose, log
from statistics import median

import numpy as np

from budgets.importing.plan.import_plan import LineMatch, PlannedRow
from budgets.importing.plan.matching import factor_between
from budgets.importing.plan.solution_names import amounts_in, is_for, stem_of
from labunc.errors import Invalid

Figures = Mapping[int, float]  # by row

_NEAR = 0.2
_WHOLE_FACTOR = 1.5
_STRAIGHT = 0.15  # the relative misfit up to which signals follow a bare number
_CLEARLY_BETTER = 3


def named_amounts(name: str, match: LineMatch, unit: str) -> list[float]:
    """Return the concentrations that a name gives for this line, in the method's `unit`."""
    with suppress(Invalid):
        return [
            amount.value * factor_between(amount.unit or match.unit or unit, unit)[0]
            for amount in amounts_in(name)
            if is_for(name, match.column)
        ]
    return []


def is_bare(name: str) -> bool:
    return not any(amount.unit for amount in amounts_in(name))


def are_counted(numbers: Sequence[float]) -> bool:
    """Whether these are 1, 2, 3 …, with at most one missing."""
    own = set(numbers)
    return all(x % 1 == 0 for x in own) and max(own) - min(own) <= len(own)


def nominals_from_names(
    match: LineMatch, standards: Sequence[PlannedRow], unit: str
) -> dict[int, float]:
    readings = {row.index: row.source.readings[match.column] for row in standards}
    measured = {i: x for i, r in readings.items() if (x := match.measured(r)) is not None}
    signals = {i: r.signal for i, r in readings.items() if r.signal is not None}
    mixtures: dict[str, dict[int, list[float]]] = defaultdict(dict)
    for row in standards:
        if amounts := named_amounts(row.name, match, unit):
            mixtures[stem_of(row.name)][row.index] = amounts
    bare = {stem_of(row.name) for row in standards if is_bare(row.name)}
    found = []
    for stem, amounts_by_row in mixtures.items():
        nominals = _own_figures(amounts_by_row, measured, signals)
        if not any(nominals.values()) or _are_denied(nominals, measured):
            continue
        if stem not in bare or _are_amounts(nominals, measured, signals):
            found.append(nominals)
    return {i: x for one in _holding(found, signals or measured) for i, x in one.items()}


def misfit(nominals: Figures, responses: Figures) -> float:
    """Return the relative scatter about a straight line; infinite if the points cannot show it."""
    rows = [i for i in nominals if i in responses]
    x, y = (np.array([figures[i] for i in rows]) for figures in (nominals, responses))
    if len(set(x)) < 3 or not np.ptp(y):
        return inf
    # The lowest standards may be lost in the background, which says nothing of the line.
    scale = np.maximum(x / x.max(), 0.02)
    x, y = x / x.max(), y / np.abs(y).max()
    slope, intercept = np.polyfit(x, y, 1, w=1 / scale)
    if slope <= 0:
        return inf
    return float(np.sqrt(np.mean((((y - intercept) / slope - x) / scale) ** 2)))


def _own_figures(
    amounts: Mapping[int, list[float]], measured: Figures, signals: Figures
) -> Figures:
    """Tell which figure of "1 ppb / 100 ppb" is this line's; none, if nothing tells."""
    count = min(map(len, amounts.values()))
    options = [{i: own[place] for i, own in amounts.items()} for place in range(count)]
    if count == 1:
        return options[0]
    if _ratios(options[0], measured):
        return min(options, key=lambda one: abs(log(median(_ratios(one, measured) or [inf]))))
    best, second, *_ = sorted(options, key=lambda one: misfit(one, signals))
    is_told = _CLEARLY_BETTER * misfit(best, signals) + 0.01 < misfit(second, signals)
    return best if is_told and misfit(best, signals) < _STRAIGHT else {}


def _ratios(nominals: Figures, measured: Figures) -> list[float]:
    """The instrument's figure over the name's, for the upper half: lower ones may be far off."""
    middle = median(nominals.values())
    upper = [i for i, x in nominals.items() if x >= middle and x > 0]
    return [measured[i] / nominals[i] for i in upper if measured.get(i, 0) > 0]


def _are_denied(nominals: Figures, measured: Figures) -> bool:
    """Whether the instrument was told a multiple of what the names say."""
    ratios = _ratios(nominals, measured)
    if not ratios or not isclose(min(ratios), max(ratios), rel_tol=_NEAR):
        return False
    return not 1 / _WHOLE_FACTOR < median(ratios) < _WHOLE_FACTOR


def _are_amounts(nominals: Figures, measured: Figures, signals: Figures) -> bool:
    """Whether bare numbers are concentrations, rather than a count of the standards."""
    if ratios := _ratios(nominals, measured):
        return all(isclose(ratio, 1, rel_tol=_NEAR) for ratio in ratios)
    return not are_counted(list(nominals.values())) and misfit(nominals, signals) < _STRAIGHT


def _holding(mixtures: list[Figures], responses: Figures) -> list[Figures]:
    """Of several mixtures, such as trace and major elements, keep those that hold the analyte.

    An impurity rises with its mixture too, but far less steeply than the analyte itself.
    """
    lines = []
    for one in mixtures:
        x = [x for i, x in one.items() if i in responses]
        y = [responses[i] for i in one if i in responses]
        rises = len(set(x)) == 2 and y[np.argmax(x)] > _WHOLE_FACTOR * abs(y[np.argmin(x)])
        if rises or misfit(one, responses) < _STRAIGHT:
            lines.append((*np.polyfit(x, y, 1), len(set(x))))
    if len(mixtures) < 2 or not lines:
        return mixtures
    slope, intercept, _ = max(lines, key=lambda line: (line[2] > 2, line[0]))
    background = max(min(intercept, *responses.values()), 0)

    def is_on_the_line(mixture: Figures) -> bool:
        top = max(mixture, key=lambda i: mixture[i])
        expected = background + slope * mixture[top]
        return top not in responses or expected / 2 < responses[top] < 2 * expected

    return [one for one in mixtures if is_on_the_line(one)]
