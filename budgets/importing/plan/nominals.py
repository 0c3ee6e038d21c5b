"""Finds the standards' nominal concentrations: in a table, the file, the method or their names."""

from collections.abc import Mapping, Sequence
from math import isclose

from budgets.importers.standards_table import StandardsTable
from budgets.importing.plan.import_plan import LineMatch, NominalSource, PlannedRow
from budgets.importing.plan.matching import factor_between
from budgets.importing.plan.named_nominals import nominals_from_names
from labunc.errors import within

_NEAR = 0.2  # a level is a standard's if its name or the instrument puts it this close


def nominals_of(
    match: LineMatch,
    standards: Sequence[PlannedRow],
    levels: Sequence[float],
    unit: str,
    last_time: Mapping[str, float | None],
) -> tuple[dict[int, float], NominalSource]:
    """Return the nominals by row, in the method's `unit`, and their source.

    `last_time` are those that the user gave at the method's last import, by the standard's name.
    """
    read = {row.index: reading for row in standards if (reading := row.reading(match.column))}
    stated = {
        index: reading.nominal * match.factors.get(reading.nominal_unit, 1)
        for index, reading in read.items()
        if reading.nominal is not None
    }
    if stated:
        return stated, NominalSource.FILE
    rows = [row for row in standards if row.index in read]
    # Where the file states what a standard holds, an empty nominal means none of this analyte.
    silent = [row for row in rows if not any(r.nominal for r in row.source.readings.values())]
    named = nominals_from_names(match, silent, unit)
    if any(row.name in last_time for row in rows):
        again = {row.index: last_time.get(row.name, named.get(row.index)) for row in rows}
        return {i: x for i, x in again.items() if x is not None}, NominalSource.LAST_IMPORT
    hints = {index: x for index, r in read.items() if (x := match.measured(r)) is not None} | named
    by_level = _in_order(rows, match.column, levels, hints) or _nearest(levels, hints)
    if by_level and len(by_level) >= len(named):
        return by_level, NominalSource.METHOD
    return named, NominalSource.NAMES if named else NominalSource.NONE


def from_table(
    table: StandardsTable, match: LineMatch, rows: Sequence[PlannedRow], unit: str, by_level: bool
) -> dict[int, float | None]:
    """Return what the table says of these rows. Only standards may be found `by_level`."""
    names = list(dict.fromkeys(row.name for row in rows))
    found: dict[int, float | None] = {}
    for row in rows:
        level = names.index(row.name) + 1 if by_level else None
        if nominal := table.find(row.name, level, match.column):
            with within("standards", "Table of standards"):
                factor = factor_between(nominal.unit or match.unit or unit, unit)[0]
            found[row.index] = None if nominal.value is None else nominal.value * factor
    return found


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
