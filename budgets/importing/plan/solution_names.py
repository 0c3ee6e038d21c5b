"""Reads the figures in a solution's name: a concentration, or a dilution."""

import re
from contextlib import suppress
from typing import NamedTuple

from budgets.importers.headings import CONCENTRATION_UNIT, element_of
from labunc.errors import Invalid
from labunc.tables.numbers import is_number, parse_number

_NUMBER = r"\d+(?:[.,]\d+)?"
_AMOUNTS = re.compile(
    rf"(?<![\d.,])((?:{_NUMBER} ?/ ?)*{_NUMBER})[ _]?({CONCENTRATION_UNIT.pattern})(?![a-z])", re.I
)
_WORD = r"(?:std|standard|st|s|cal|calib|calibrator|mix|qc|check|chk|[ic]cv|lfb|lcs)"
_BARE = re.compile(rf"(?:.*[^a-z])?(?:{_WORD}[ _.-]*)+({_NUMBER})", re.I)
_IN_BRACKETS = re.compile(r"\(([^()]*)\)")
_DILUTED = re.compile(
    rf"(.*?[^\s_(,-])[\s_(,-]+(?:(?:d|df|dil|diln|dilution|diluted)[ ._=]*)?"
    rf"(?:[x×]({_NUMBER})|({_NUMBER}) ?[x×]|1 ?: ?([1-9]\d*)|(?<=df)(\d+)|(?<=dil)(\d+))"
    r"(?:[ _]?dil(?:n|ution|uted)?\.?)?\)?",
    re.I,
)
_LONGEST = 200


class Amount(NamedTuple):
    value: float
    unit: str  # "" for a bare number, which may just count the standards


def amounts_in(name: str) -> list[Amount]:
    """Read "STD 250 PPb", both figures of "1.0 ppb / 100 ppb", or the bare one of "STD0.05"."""
    name = name[:_LONGEST].strip()
    found = [
        (number.strip(), unit)
        for numbers, unit in _AMOUNTS.findall(name)
        for number in numbers.split("/")
        if unit != "%"  # that is the acid
    ]
    if is_number(name):
        found = [(name, "")]
    elif not found and (bare := _BARE.fullmatch(name)):
        found = [(bare[1], "")]
    with suppress(Invalid):
        return [Amount(parse_number(number), _spelt(unit)) for number, unit in found]
    return []


def stem_of(name: str) -> str:
    """Return the name without its numbers, which the standards of one mixture share."""
    return re.sub(r"[\d.,\s_-]+", "", name.casefold())


def is_for(name: str, analyte: str) -> bool:
    """Whether the solution may hold the analyte. "100 ppb (Mg, Ca)" holds those two alone."""
    for inside in _IN_BRACKETS.findall(name[:_LONGEST]):
        words = re.findall(r"\w+", inside)
        if words and all(element_of(word) == word for word in words):
            return element_of(analyte) in ("", *words)
    return True


def dilution_in(name: str) -> tuple[str, float] | None:
    """Split "S1 x10" or "S1_D1:4" into the sample's code and its factor. 1:4 is one in four."""
    if match := _DILUTED.fullmatch(name[:_LONGEST].strip()):
        with suppress(Invalid):
            factor = parse_number(next(filter(None, match.groups()[1:])))
            return (match[1], factor) if factor >= 1 else None
    return None


def _spelt(unit: str) -> str:
    return unit.lower() if unit[:2].lower() == "pp" or "/" in unit else unit
