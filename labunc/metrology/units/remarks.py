"""Takes from a unit's text what it says besides its size: mg N/L, mg/kg dry, % v/v."""

import re
from enum import StrEnum
from typing import NamedTuple

from labunc.metrology.units.catalogue import SPELLINGS


class Aspect(StrEnum):
    """A way in which two units of one dimension can mean different things."""

    FRACTION = "fraction"
    SPECIES = "species"
    BASIS = "basis"


class Remark(NamedTuple):
    aspect: Aspect
    name: str
    power: int = 1  # -1 where it describes the divisor, as "dry" does in mg/kg dry


MASS, AMOUNT, VOLUME = "mass", "amount", "volume"

_FRACTIONS = {
    **dict.fromkeys(("w/w", "m/m", "wt/wt", "w", "wt", "weight", "mass"), MASS),
    **dict.fromkeys(("v/v", "vol/vol", "v", "vol", "volume"), VOLUME),
    **dict.fromkeys(("n/n", "mol/mol", "mol", "mole", "at", "atom"), AMOUNT),
    "rh": "",
}
_KIND = "|".join(sorted(_FRACTIONS, key=len, reverse=True))
_PARTS = r"%|‰|pp[mbt]"
# A lone w or v counts only where it is joined on, as in ppmv: "% V" is vanadium.
_FRACTION = re.compile(
    rf"(?i)^(?P<a>{_KIND})[ .-]*(?P<unit>{_PARTS})"
    rf"|(?<![a-z])(?P<same>{_PARTS})(?!\s+[wv](?:$|\s))\s*(?:by )?\(?(?P<b>{_KIND})\.?\)?(?=$|\s)"
)
_OF = r"(?:[ -](?:weight|wt\.?|mass|matter|solids?|substance))?(?: basis)?"
_DRY = rf"(?i:dry{_OF}|d\.?[wb]\.?|d\.[ms]\.?)|DM|DS|TS|TM"
_WET = rf"(?i:(?:wet|fresh){_OF}|[wf]\.?w\.?|w\.b\.?|as received|as is)|FM"
_NAMES = {
    "nitrogen": "N", "nitrate": "NO3", "nitrite": "NO2", "ammonium": "NH4", "ammonia": "NH3",
    "phosphorus": "P", "phosphate": "PO4", "sulfur": "S", "sulphur": "S", "sulfate": "SO4",
    "sulphate": "SO4", "carbon": "C",
}  # fmt: skip
_FORMULA = rf"(?:(?:[A-Z][a-z]?\d*)+|(?i:{'|'.join(_NAMES)}))"
_SPECIES = rf"{_FORMULA}(?:[+-]*-{_FORMULA})?(?: ?\d?[+-])?"
_END = r"\)?(?=\s*(?:$|/)|[\s·*])"
_BASIS = re.compile(rf",?\s+\(?(?:(?P<dry>{_DRY})|{_WET}){_END}")
_EXPRESSED_AS = re.compile(rf",?\s+\(?as ({_SPECIES}|[A-Za-z][A-Za-z0-9]*){_END}")
_QUANTITY = r"(?:[fpnµumck]|mc)?(?:g|mol|eq)"
_IN_FRONT = re.compile(rf"^({_QUANTITY})(?:[ -]|\s?\()?({_SPECIES}){_END}")
_BEHIND = re.compile(rf"\s+\(?({_SPECIES})\)?$")
# Only a content names a species: in J/(kg K), K is the kelvin.
_CONTENT = re.compile(
    rf"(?:{_QUANTITY}|[nµum]?M|{_PARTS})(?![a-zA-Z])"
    rf"(?:{_QUANTITY}|[µumdc]?[lL]|[cd]?m|ha|t|d|h|yr|[\d\s/*.^()-])*"
)
_SPECIES_TOO = ("A", "C", "F", "K", "N", "Pa", "S", "T", "U", "V", "W")  # symbols of units as well
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉⁺⁻", "0123456789+-")


def split_remarks(text: str) -> tuple[str, tuple[Remark, ...]]:
    """The unit without its remarks, and the remarks."""
    text, remarks = text.translate(_SUBSCRIPTS), []
    while found := _BASIS.search(text):
        before = text[: found.start()]
        divides = re.search(rf"(?i)/|-\d|{_PARTS}", before)
        remarks.append(Remark(Aspect.BASIS, "dry" if found["dry"] else "wet", -1 if divides else 1))
        text = _without(found)
    if found := _EXPRESSED_AS.search(text):
        text = _without(found)
    while fraction := _FRACTION.search(text):
        unit = fraction["unit"] or fraction["same"]
        text = text[: fraction.start()] + unit + text[fraction.end() :]
        if (kind := _FRACTIONS[(fraction["a"] or fraction["b"]).lower()]) and not fraction.start():
            remarks.append(Remark(Aspect.FRACTION, kind))
    text, named = _split_species(text)
    names = dict.fromkeys(map(_weighed_as, [found[1]] if found else named))
    remarks += [Remark(Aspect.SPECIES, *one) for one in zip(names, (1, -1), strict=False)]
    return text, tuple(dict.fromkeys(remarks))


def _without(remark: re.Match[str]) -> str:
    """The text round a remark, with a bracket that the remark did not open: mg/(kg dry)."""
    closing = ")" if remark[0].count(")") > remark[0].count("(") else ""
    return remark.string[: remark.start()] + closing + remark.string[remark.end() :]


def _split_species(text: str) -> tuple[str, list[str]]:
    """Take out the species after the first symbol and at the end, as in g N/g NO3."""
    rest, named = text, []
    if (front := _IN_FRONT.match(rest)) and _is_species(front[2]):
        rest = front[1] + rest[front.end() :]
        named.append(front[2])
    if (behind := _BEHIND.search(rest)) and _is_species(behind[1]):
        rest = rest[: behind.start()]
        named.append(behind[1])
    return (rest, named) if _CONTENT.fullmatch(rest) else (text, [])


def _is_species(word: str) -> bool:
    return word in _SPECIES_TOO or word not in SPELLINGS


def _weighed_as(species: str) -> str:
    """The species whose mass is counted, without its charge: N for NO3-N and for N-NO3."""
    # An ion of one element has its charge where another has its count: Ca2+, but NO3- and SO42-.
    bare = re.sub(r"(?<=\d)\d[+-]$| \d?[+-]$|(?<=^[A-Z][a-z])\d[+-]$|[+-]$", "", species)
    parts = [_NAMES.get(part.lower(), part) for part in re.split(r"[+-]+", bare) if part]
    return min(reversed(parts), key=len)
