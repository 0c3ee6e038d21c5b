"""The molar mass of a chemical formula, from IUPAC's standard atomic weights of 2021.

An interval is rectangular about its midpoint, and a quoted ± is a rectangular half-width.
"""

import csv
import re
import unicodedata
from collections import Counter, defaultdict
from functools import cache, lru_cache
from importlib.resources import files
from math import fsum

from labunc.errors import Invalid
from labunc.wording import quoted

UNIT = "g/mol"
MAX_LENGTH = 200
MAX_COUNT = 1e6
_TOKEN = re.compile(
    r"\s*(?:(?P<element>[A-Z][a-z]?)|(?P<open>[(\[])|(?P<close>[)\]]))(?P<count>\d*)"
)
_MULTIPLE = re.compile(r"\s*(\d+⁄[1-9]\d*|\d+(?:\.\d+)?)?")
_JOINS = re.compile(r"[·•∙⋅*]")
_PAIRS = {")": "(", "]": "["}


@cache
def atomic_weights() -> dict[str, tuple[float, float]]:
    """Each element's weight, and the half-width of its rectangular distribution."""
    rows = csv.reader(
        files(__package__).joinpath("atomic_weights.csv").read_text().splitlines()[1:]
    )
    return {element: (float(weight), float(half)) for element, weight, half in rows}


def molar_mass(formula: str) -> float:
    """In g/mol."""
    return fsum(count * atomic_weights()[element][0] for element, count in atoms_in(formula))


@lru_cache(maxsize=256)
def atoms_in(formula: str) -> tuple[tuple[str, float], ...]:
    """Count the atoms of such as C8H5O4K, K4[Fe(CN)6] or Ca(NO3)2·4H2O."""
    if len(formula) > MAX_LENGTH:
        raise Invalid(f'A "formula" has at most {MAX_LENGTH} characters.', "formula")
    if re.search("[⁰¹²³⁴-⁹⁺⁻]", formula):
        raise _unreadable(formula, "Leave out charges and mass numbers")
    plain = unicodedata.normalize("NFKC", formula)
    if not _JOINS.search(plain):
        # CuSO4.5H2O is a pentahydrate, but CaSO4.0.5H2O and Fe0.95O are not for us to guess.
        plain = (
            re.sub(r"(?<!0)\.(?=\d*(H2O|HCl|HBr)\s*$)", "·", plain)
            if plain.count(".") == 1
            else plain
        )
    atoms: dict[str, float] = defaultdict(float)
    for part in _JOINS.split(plain):
        multiple = _MULTIPLE.match(part)
        assert multiple
        top, _, bottom = (multiple[1] or "1").partition("⁄")
        for element, count in _group(part[multiple.end() :].rstrip(), formula).items():
            atoms[element] += count * float(top) / float(bottom or 1)
    if not all(0 < count <= MAX_COUNT for count in atoms.values()):
        raise _unreadable(formula, f"An element occurs from 1 to {MAX_COUNT:,.0f} times")
    return tuple(atoms.items())


def _group(text: str, formula: str) -> Counter[str]:
    stack: list[tuple[str, Counter[str]]] = [("", Counter())]
    at = 0
    while at < len(text):
        token = _TOKEN.match(text, at)
        if token is None or (token["open"] and token["count"]):
            raise _unreadable(formula, f"{quoted(text[at:])} is not an element or a bracket")
        at, count = token.end(), int(token["count"] or 1)
        if token["count"].startswith("0"):
            raise _unreadable(formula, "A count does not start with 0. Is it the letter O?")
        if token["open"]:
            stack.append((token["open"], Counter()))
        elif token["element"]:
            if token["element"] not in atomic_weights():
                raise _unreadable(formula, f'"{token["element"]}" has no standard atomic weight')
            stack[-1][1][token["element"]] += count
        elif stack[-1][0] == _PAIRS[token["close"]]:
            for element, inner in stack.pop()[1].items():
                stack[-1][1][element] += inner * count
        else:
            raise _unreadable(formula, "A bracket is closed that was not opened")
    if len(stack) > 1 or not stack[0][1]:
        raise _unreadable(formula, "A bracket is left open, or a part is empty")
    return stack[0][1]


def _unreadable(formula: str, why: str) -> Invalid:
    end = "" if why.endswith("?") else "."
    return Invalid(
        f"The formula {quoted(formula)} cannot be read. {why}{end} Write it like Ca(NO3)2·4H2O.",
        "formula",
    )
