"""Finds the solutions that are additions to a sample: by a column of additions, or by name."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import groupby
from statistics import fmean

from budgets.domain.run_data import RunData
from budgets.importers import Export, Kind, Purpose, Reading, Solution
from budgets.importers.headings import CONCENTRATION_UNIT, folded
from budgets.importing.plan.solution_names import Amount
from labunc.errors import Invalid
from labunc.metrology.calibration.prediction import ADDITION
from labunc.tables.numbers import parse_number

_PLUS = re.compile(
    rf"(.*?[^\s_(])[\s_(]*\+\s*(\d+(?:[.,]\d+)?)[ _]?({CONCENTRATION_UNIT.pattern})?\)?", re.I
)


def is_by_addition(data: RunData) -> bool:
    """Whether the method or the run calibrates any analyte by standard addition."""
    symbol, analytes = data.definition.calibration, data.definition.analytes
    return symbol is not None and any(
        data.entry(symbol, "model", one.name) == ADDITION for one in analytes
    )


def holds_additions(export: Export) -> bool:
    """Whether the file has no standards, and a sample with two or more additions."""
    solutions = with_additions(export, by_addition=True).solutions
    parents = [one.spike_of for one in solutions if one.spike_of and _is_added_to(one)]
    return len(set(parents)) < len(parents) and all(s.kind is not Kind.STANDARD for s in solutions)


def named_addition(name: str) -> tuple[str, Amount] | None:
    """Split "S1 +10" or "S1 + 20 ppb" into the sample and what was added."""
    if (match := _PLUS.fullmatch(name[:200].strip())) and match[3] != "%":  # that is the acid
        with suppress(Invalid):
            return match[1], Amount(parse_number(match[2]), match[3] or "")
    return None


def with_additions(export: Export, by_addition: bool) -> Export:
    """Mark the additions as spikes of their samples, with what was added as their nominal.

    Names count only `by_addition`: elsewhere "T0 +10" may be a sample taken ten minutes later.
    """
    solutions: Sequence[Solution] = export.solutions
    if by_addition:
        solutions = _with_rows_as_replicates([_read_from_name(one) for one in solutions])
    if not any(map(_is_added_to, solutions)):
        return replace(export, solutions=tuple(solutions))
    samples = {folded(s.name): s.name for s in solutions if _is_sample(s) and not _is_added_to(s)}
    marked = (
        _marked(one, _parent(one.name, samples), by_addition) if _is_added_to(one) else one
        for one in solutions
    )
    return replace(export, solutions=tuple(marked))


def _is_sample(solution: Solution) -> bool:
    return solution.kind is Kind.SAMPLE


def _is_added_to(solution: Solution) -> bool:
    return any(reading.added for reading in solution.readings.values())


def _read_from_name(solution: Solution) -> Solution:
    """What the file states in a column goes before the name. "S1 +0" is the sample itself."""
    if not (named := named_addition(solution.name)):
        return solution
    name, amount = named
    if not amount.value:
        solution = replace(solution, name=name)
    readings = solution.readings
    if any(one.added is not None for one in readings.values()):
        return solution
    if any(one.nominal for one in readings.values()):
        added = {
            n: replace(r, added=r.nominal, added_unit=r.nominal_unit) for n, r in readings.items()
        }
    else:
        added = {
            n: replace(r, added=amount.value, added_unit=amount.unit) for n, r in readings.items()
        }
    return replace(solution, readings=added)


def _parent(name: str, samples: dict[str, str]) -> str:
    """The sample of this name, else the one whose name it continues, as "S1 a" does "S1"."""
    if named := named_addition(name):
        return samples.get(folded(named[0]), "")
    own = folded(name)
    ends = [len(own), *(gap.start() for gap in reversed(list(re.finditer(r"[\s_(+-]+", own))))]
    return next((samples[own[:end]] for end in ends if own[:end] in samples), "")


def _marked(solution: Solution, parent: str, by_addition: bool) -> Solution:
    if not parent and not (by_addition and solution.kind is not Kind.CONTROL):
        return solution
    readings = {
        name: replace(one, nominal=one.added, nominal_unit=one.added_unit)
        for name, one in solution.readings.items()
    }
    is_of_blank = not parent and solution.kind in (Kind.BLANK, Kind.CHECK_BLANK, Kind.RINSE)
    return replace(
        solution,
        name=_told_apart(solution) if folded(solution.name) == folded(parent) else solution.name,
        kind=Kind.RINSE if is_of_blank else Kind.CONTROL,
        purpose=None if is_of_blank else Purpose.SPIKED_SAMPLE,
        spike_of=parent,
        readings=readings,
    )


def _told_apart(solution: Solution) -> str:
    added = next(one.added for one in solution.readings.values() if one.added)
    return f"{solution.name} +{added:g}"


def _with_rows_as_replicates(solutions: Collection[Solution]) -> list[Solution]:
    """Join consecutive single readings of one solution: the additions that follow serve all."""

    def identity(one: Solution) -> object:
        readings = one.readings.values()
        if one.rejected or any(r.signal is None or r.flag or r.rsd_percent for r in readings):
            return id(one)
        if any(len(r.signal_replicates) > 1 for r in readings):
            return id(one)
        return one.name, one.kind, one.dilution, {r.analyte: r.added for r in readings}

    joined = []
    for _, group in groupby(solutions, identity):
        first, *others = rows = list(group)
        readings = {n: _joined([row.readings[n] for row in rows]) for n in first.readings if others}
        joined.append(replace(first, readings=readings) if others else first)
    return joined


def _joined(readings: Sequence[Reading]) -> Reading:
    signals = tuple(one.signal or 0.0 for one in readings)
    return replace(
        readings[0],
        signal=fmean(signals),
        signal_replicates=signals,
        replicate_count=len(signals),
        measured=None,
        measured_replicates=(),
    )
