"""Finds the standards' nominal concentrations: in the file, else the method, else their names."""

import re
from collections.abc import Sequence
from contextlib import suppress
from math import isclose

from budgets.importers.headings import CONCENTRATION_UNIT
from budgets.importing.plan.import_plan import LineMatch, NominalSource, PlannedRow
from budgets.importing.plan.matching import factor_between
from labunc.errors import Invalid
from labunc.tables.numbers import is_number, parse_number

_AMOUNT = re.compile(
    rf"(?<![\d.,])(\d+(?:[.,]\d+)?)[ _]?({CONCENTRATION_UNIT.pattern})(?![a-z])", re.IGNORECASE
)
_NEAR = 0.2  # a level is a standard's if its name or the instrument puts it this close


def amount_in(name: str) -> tuple[float, str] | None:
    """Read the 250 and the ppb of "STD 250 PPb". A name with two amounts gives None."""
    found = [(name, "")] if is_number(name) else _AMOUNT.findall(name[:200])
    amounts = [(number, unit) for number, unit in found if unit != "%"]  # that is the acid
    if len(amounts) == 1:
        with suppress(Invalid):
            return parse_number(amounts[0][0]), amounts[0][1].lower()
    return None


def nominals_of(
    match: LineMatch, standards: Sequence[PlannedRow], levels: Sequence[float], unit: str
) -> tuple[dict[int, float], NominalSource]:
    """Return the nominals by row, in the method's `unit`, and their source."""
    read = {row.index: reading for row in standards if (reading := row.reading(match.column))}
    stated = {
        index: reading.nominal * match.factors.get(reading.nominal_unit, 1)
        for index, reading in read.items()
        if reading.nominal is not None
    }
    if stated:
        return stated, NominalSource.FILE
    rows = [row for row in standards if row.index in read]
    named = {row.index: x for row in rows if (x := _named(row.name, match, unit)) is not None}
    hints = {index: x for index, r in read.items() if (x := match.measured(r)) is not None} | named
    by_level = _in_order(rows, match.column, levels, hints) or _nearest(levels, hints)
    if by_level and len(by_level) >= len(named):
        return by_level, NominalSource.METHOD
    return named, NominalSource.NAMES if named else NominalSource.NONE


def _named(name: str, match: LineMatch, unit: str) -> float | None:
    if amount := amount_in(name):
        with suppress(Invalid):
            return amount[0] * factor_between(amount[1] or match.unit or unit, unit)[0]
    return None


def _in_order(
    rows: Sequence[PlannedRow], column: str, levels: Sequence[float], hints: dict[int, float]
) -> dict[int, float]:
    """Pair standards with as many levels, rising or falling, unless the file contradicts it."""
    names = list(dict.fromkeys(row.name for row in rows))
    rising = sorted(set(levels) - ({0} if len(set(levels)) > len(names) else set()))
    if not names or len(names) != len(rising):
        return {}
    signals = [s for row in rows if (s := row.source.readings[column].signal) is not None]
    if signals and signals[0] > signals[-1]:
        names.reverse()
    paired = {row.index: rising[names.index(row.name)] for row in rows}
    # The instrument's figure for a low standard may be far off, so the upper half decides.
    upper = [i for i, x in paired.items() if x >= rising[len(rising) // 2] and i in hints]
    return paired if all(isclose(paired[i], hints[i], rel_tol=_NEAR) for i in upper) else {}


def _nearest(levels: Sequence[float], hints: dict[int, float]) -> dict[int, float]:
    nearest = {i: min(levels, key=lambda x: abs(x - hint)) for i, hint in hints.items() if levels}
    return {i: x for i, x in nearest.items() if isclose(x, hints[i], rel_tol=_NEAR)}
