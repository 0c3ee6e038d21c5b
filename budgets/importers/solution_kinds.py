"""Classifies solutions as standards, blanks, controls and samples.

The file's own word comes first. Names and the order of the run fill in where it has none.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, takewhile
from statistics import StatisticsError, correlation

from budgets.importers.export import Kind, Purpose, Solution
from budgets.importers.headings import key
from budgets.importers.solution_words import meaning_of_name, meaning_of_type, spiked_name
from labunc.tables.numbers import is_number, parse_number

_ZERO = re.compile(r"\D*0+\D*")
_LAST_NUMBER = re.compile(r"(.*?)(\d+(?:[.,]\d+)?)(\D*)")
_SERIES = 4  # fewer points fall on a line by chance too often


def kind_of_type(word: str, name: str, is_default: bool) -> Kind | None:
    """Read a type. Where "Sample" is the instrument's default, a name like "CCV 2" overrules it."""
    kind, _ = meaning_of_type(word) or (None, None)
    if kind is not Kind.SAMPLE:
        return kind
    named, _ = meaning_of_name(name, strictly=True)
    if named is Kind.RINSE or (is_default and named in (Kind.CONTROL, Kind.CHECK_BLANK)):
        return named
    is_blank = named is Kind.BLANK or (named is Kind.STANDARD and _ZERO.fullmatch(name[:60]))
    return Kind.CHECK_BLANK if is_default and is_blank else kind


def kind_of_name(name: str) -> Kind:
    return meaning_of_name(name)[0]


def settle_kinds(
    solutions: Sequence[Solution],
    stated: Sequence[Kind | None],
    standards_show_nominals: bool,
    is_default: bool,
) -> tuple[list[Solution], list[str]]:
    """Give each solution its kind, with a warning if the standards had to be guessed."""
    known = [kind or _kind_of_nominals(s) for s, kind in zip(solutions, stated, strict=True)]
    kinds = [kind or kind_of_name(s.name) for s, kind in zip(solutions, known, strict=True)]
    # Once a file marks its standards, an unmarked one was measured again as a check.
    checks = {Kind.STANDARD: Kind.CONTROL} if Kind.STANDARD in known else {}
    if Kind.BLANK in known:
        checks[Kind.BLANK] = Kind.CHECK_BLANK
    kinds = [told or checks.get(kind, kind) for kind, told in zip(kinds, known, strict=True)]
    if Kind.STANDARD not in kinds:
        for index in _opening_series(solutions, kinds):
            kinds[index] = known[index] or Kind.STANDARD
    settled = [replace(s, kind=kind) for s, kind in zip(solutions, kinds, strict=True)]
    samples = {key(s.name): s.name for s in settled if s.kind is Kind.SAMPLE}
    settled = [
        s if told is Kind.SAMPLE and not is_default else _with_purpose(s, samples)
        for s, told in zip(settled, stated, strict=True)
    ]
    if standards_show_nominals:
        settled = [_with_nominals(s) if s.kind is Kind.STANDARD else s for s in settled]
    guessed = Kind.STANDARD in kinds and Kind.STANDARD not in known
    warning = "The file does not say which solutions are standards. They were told by their names."
    return settled, [warning] if guessed else []


def _with_purpose(solution: Solution, samples: dict[str, str]) -> Solution:
    parent = samples.get(spiked_name(solution.name), "") if spiked_name(solution.name) else ""
    if parent and solution.kind in (Kind.SAMPLE, Kind.CONTROL):
        return replace(solution, kind=Kind.CONTROL, purpose=Purpose.SPIKED_SAMPLE, spike_of=parent)
    named = meaning_of_name(solution.name)
    if named[0] is Kind.STANDARD:
        named = Kind.CONTROL, Purpose.CALIBRATION_CHECK
    meanings = filter(None, (meaning_of_type(solution.type), named))
    purposes = (purpose for kind, purpose in meanings if purpose and kind is solution.kind)
    return replace(solution, purpose=next(purposes, None))


def _kind_of_nominals(solution: Solution) -> Kind | None:
    nominals = [r.nominal for r in solution.readings.values() if r.nominal is not None]
    if not nominals:
        return None
    named, purpose = meaning_of_name(solution.name)
    if named is Kind.CONTROL and solution.name[:1].isalpha():
        return Kind.CONTROL
    if named is Kind.CHECK_BLANK and purpose and not any(nominals):
        return Kind.CHECK_BLANK
    return Kind.STANDARD if any(nominals) else Kind.BLANK


def _with_nominals(standard: Solution) -> Solution:
    readings = {
        name: reading if reading.nominal is not None else replace(reading, nominal=reading.measured)
        for name, reading in standard.readings.items()
    }
    return replace(standard, readings=readings)


def _opening_series(solutions: Sequence[Solution], kinds: Sequence[Kind]) -> range:
    """Find unmarked standards: numbered series after the first blank that follow their signals."""
    if Kind.BLANK not in kinds:
        return range(0)
    start = end = reached = kinds.index(Kind.BLANK) + 1
    following = takewhile(lambda i: kinds[i] is Kind.SAMPLE, range(start, len(kinds)))
    for stem, group in groupby((solutions[i] for i in following), lambda s: _numbered(s.name)[0]):
        series = list(group)
        if stem is None or len(series) < _SERIES:
            break
        reached += len(series)
        if _follows_names(series):
            end = reached
    return range(start, end)


def _numbered(name: str) -> tuple[tuple[str, str] | None, float]:
    match = _LAST_NUMBER.fullmatch(name[:60])
    if not match or not is_number(match[2]):
        return None, 0
    return (match[1], match[3]), parse_number(match[2].replace(",", "."))


def _follows_names(series: Sequence[Solution]) -> bool:
    verdicts = []
    for analyte in series[0].readings:
        points = [
            (_numbered(s.name)[1], r.measured if r.signal is None else r.signal)
            for s in series
            if (r := s.readings.get(analyte)) and r.has_figure
        ]
        if len(points) >= _SERIES:
            try:
                verdicts.append(correlation(*zip(*points, strict=True)) > 0.99)
            except StatisticsError:  # all alike
                verdicts.append(False)
    return bool(verdicts) and 2 * sum(verdicts) >= len(verdicts)
