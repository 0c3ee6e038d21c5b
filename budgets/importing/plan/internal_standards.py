"""Chooses a line's internal standard. One is used unless the standards show it to be unsound."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import median
from typing import NamedTuple

from budgets.domain.batch_limits import BatchLimits
from budgets.domain.readings import SolutionKind
from budgets.importers import Export, Kind
from budgets.importing.plan.fit_search import longest_series
from budgets.importing.plan.import_plan import LineMatch, PlannedRow
from budgets.importing.plan.matching import by_nearness
from budgets.importing.plan.named_nominals import misfit
from budgets.importing.plan.readings import internal_standard_figures
from labunc.metrology.type_a import mean

# Dividing harms a line if it more than doubles the misfit, and takes it beyond this fraction.
_HARMLESS = 0.05
_ABSENT = 0.2  # of its usual response
_BLANKS = (SolutionKind.CALIBRATION_BLANK, SolutionKind.BLANK, SolutionKind.CHECK_BLANK)


class Choice(NamedTuple):
    name: str = ""
    divides: bool = False  # else it only serves to judge the batch
    unsound: str = ""  # the one that would have been taken


def with_unmarked(export: Export) -> Export:
    """Mark the lines that can only be internal standards.

    They are as strong in the blank as in every standard, and read about 100, in per cent.
    """
    calibrating = [s for s in export.solutions if s.kind in (Kind.STANDARD, Kind.BLANK)]

    def is_one(name: str) -> bool:
        read = [(s.kind, r) for s in calibrating if (r := s.readings.get(name)) and r.signal]
        if len({kind for kind, _ in read}) < 2 or any(r.nominal for _, r in read):
            return False
        signals = [r.signal or 0.0 for _, r in read]
        shown = [r for s in export.solutions if (r := s.readings.get(name)) and r.measured]
        if not shown or any(r.measured_unit not in ("", "%") for r in shown):
            return False
        return (
            max(signals) < 1.25 * min(signals) and 70 < median(r.measured or 0 for r in shown) < 130
        )

    analytes = (
        replace(a, is_internal_standard=True) if is_one(a.name) else a for a in export.analytes
    )
    return replace(export, analytes=tuple(analytes))


def choose(
    export: Export,
    match: LineMatch,
    rows: Sequence[PlannedRow],
    limits: BatchLimits,
    instruments: str = "",
) -> Choice:
    """Take the one that the file names, else the one the instrument used, else the nearest."""
    own = next(one.internal_standard for one in export.analytes if one.name == match.column)
    if not (names := [one.name for one in export.analytes if one.is_internal_standard]):
        return Choice()
    rows = [row for row in rows if not row.left_out and row.reading(match.column)]
    names = [name for name in names if any(_response(row, name) for row in rows)]
    nearest = [*filter(None, [instruments]), *by_nearness(match.column, names)]
    candidates = [own] if own in names else nearest
    kinds = (SolutionKind.STANDARD, SolutionKind.CALIBRATION_BLANK)
    calibrating = [
        row
        for row in longest_series(match, rows)
        if row.kind in kinds and (match.nominals.get(row.index) or row.kind == kinds[1])
    ]
    if match.is_addition:  # each sample is its own calibration
        calibrating = [row for row in rows if row.kind == SolutionKind.SPIKE]
    for name in candidates:
        divides = not export.corrected_signals and all(
            any((r := row.source.readings.get(column)) and r.signal for row in calibrating)
            for column in (name, match.column)
        )
        # A compound's own is part of its method: it follows the losses of each preparation.
        is_own = (
            name == own and divides and all(_response(r, name) for r in _standards(calibrating))
        )
        if is_own or _is_sound(name, match, calibrating, limits, divides):
            return Choice(name, divides, "" if name == candidates[0] else candidates[0])
    if not candidates:
        return Choice()
    is_steady = _is_steady(candidates[0], calibrating, limits)
    return Choice(candidates[0] if is_steady else "", unsound=candidates[0])


def blanks_without(match: LineMatch, rows: Sequence[PlannedRow]) -> frozenset[int]:
    """Find the blanks that were given no internal standard, such as solvent and double blanks.

    Their ratio is noise over noise, and would pass for a high concentration.
    """
    name, read = match.internal_standard, [row for row in rows if row.reading(match.column)]
    if not name:
        return frozenset()
    usual = median([_response(row, name) for row in _standards(read) or read] or [0.0])
    blanks = (row for row in read if row.kind in _BLANKS and not row.left_out)
    return frozenset(row.index for row in blanks if _response(row, name) < _ABSENT * usual)


def _standards(rows: Sequence[PlannedRow]) -> list[PlannedRow]:
    return [row for row in rows if row.kind == SolutionKind.STANDARD]


def _is_sound(
    name: str, match: LineMatch, rows: Sequence[PlannedRow], limits: BatchLimits, divides: bool
) -> bool:
    is_steady = _is_steady(name, rows, limits)
    if not divides:
        return is_steady
    standards = _standards(rows)
    if not all(_response(row, name) for row in standards):
        return False
    nominals = {row.index: match.nominals.get(row.index) or 0.0 for row in standards}
    signals = {
        row: signal
        for row, signal in ((r.index, r.source.readings[match.column].signal) for r in standards)
        if signal is not None
    }
    ratios = {
        r.index: signals[r.index] / _response(r, name) for r in standards if r.index in signals
    }
    plain, divided = misfit(nominals, signals), misfit(nominals, ratios)
    return divided < plain or (is_steady and divided <= max(2 * plain, _HARMLESS))


def _is_steady(name: str, rows: Sequence[PlannedRow], limits: BatchLimits) -> bool:
    """Whether it keeps within the batch's limits through the standards themselves."""
    responses = [_response(row, name) for row in _standards(rows)]
    usual = median(responses or [1.0])
    return usual > 0 and all(
        limits.internal_standard_low <= 100 * response / usual <= limits.internal_standard_high
        for response in responses
    )


def _response(row: PlannedRow, name: str) -> float:
    reading = row.source.readings.get(name)
    figures = internal_standard_figures(reading) if reading else []
    return max(mean(figures), 0.0) if figures else 0.0
