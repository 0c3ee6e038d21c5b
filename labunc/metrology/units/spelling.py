"""Reads a unit however it is spelt: ug L-1, µg·L⁻¹, mg/100g, cm3, % w/w."""

import re
import unicodedata
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

from labunc.errors import Invalid
from labunc.metrology.tokens import FROM_SUPERSCRIPT
from labunc.metrology.units.catalogue import MEANINGS, SPELLINGS
from labunc.metrology.units.remarks import AMOUNT, MASS, VOLUME, Aspect, Remark, split_remarks
from labunc.metrology.units.unit import MAX_POWER, ONE, Unit
from labunc.wording import did_you_mean, quoted

MAX_LENGTH = 200

_NO_UNIT = {"", "1", "-", "ratio", "none", "dimensionless", "a.u."}
_LOOK_ALIKES = str.maketrans("μ−–‑×·⋅∙•∕⁄º˚∆[]{}", "µ---*****//°°Δ()()")
_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"\*\*", "^"),
        (r"°\s+C\b|℃|\b(?i:deg(?:rees?)?[ .]?C(?:elsius)?)\b", "°C"),
        (r"(?i)\s+per\s+", "/"),
        (r"(?i)%\s*\(?[wm]/v\)?", "g/(100 mL)"),
        (r"(?i)%\s*\(?v/[wm]\)?", "mL/(100 g)"),
    )
]
_TOKEN = re.compile(
    r"\s*(?:(?P<number>[0-9]+(?:\.[0-9]+)?(?:[eE][+-]?[0-9]{1,2})?)"
    r"|(?P<word>Δ?°[^\W\d]*|[%‰]|[^\W\d]+)|(?P<sign>[*./()]))"
)
_POWER = re.compile(
    r"\s*\^\s*(?:\(([+-]?[0-9]+(?:\.[0-9]+|/[1-9][0-9]*)?)\)|([+-]?[0-9]+(?:\.[0-9]+)?))"
    r"|([+-]?[0-9]+)|\s+(-[0-9]+)"
)
# Megagrams, megamoles and their like are left out of the catalogue, but are not to be guessed at.
_AMBIGUOUS = {"Mg": "mg", "Mmol": "mmol", "Ms": "ms", "Mm": "mm", "Pg": "pg", "H": "h"}
# The kinds of quantity that a row of the catalogue has above and below the line.
_KINDS = {
    **dict.fromkeys(("gram", "tonne", "pound"), (MASS, "")),
    **dict.fromkeys(("mole", "equivalent"), (AMOUNT, "")),
    **dict.fromkeys(("litre", "cubic_centimetre", "metre"), (VOLUME, "")),
    "molar": (AMOUNT, VOLUME),
    "dalton": (MASS, AMOUNT),
}


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit:
    """The unit that `text` spells. Raises Invalid if it is unknown or can be read in two ways."""
    if len(text) > MAX_LENGTH:
        raise Invalid(f"A unit is at most {MAX_LENGTH} characters long.", "unit")
    plain = unicodedata.normalize("NFC", text).translate(_LOOK_ALIKES).strip()
    plain = re.sub("⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda raised: raised[0].translate(FROM_SUPERSCRIPT), plain)
    if plain.casefold() in _NO_UNIT:
        return ONE
    for pattern, replacement in _REWRITES:
        plain = pattern.sub(replacement, plain)
    bare, remarks = split_remarks(plain)
    unit = _Reader(bare.strip(), text).whole()
    symbols = _UncancelledReader(bare.strip(), text).whole().powers
    terms = [(MEANINGS[symbol.split()[0]][1], power) for symbol, power in symbols]
    above, below = (
        frozenset(_KINDS[name][(power > 0) != side] for name, power in terms if name in _KINDS)
        - {""}
        for side in (True, False)
    )
    is_fraction = _is_fraction(terms)
    if is_fraction:
        remarks += (Remark(Aspect.FRACTION, min(above)),)
    says_more = remarks and (bare != plain or not unit.powers)
    written = text.strip() if says_more else ""
    return replace(unit, remarks=tuple(sorted(remarks)), above=above, below=below, written=written)


def _is_fraction(terms: list[tuple[str, Fraction]]) -> bool:
    """Whether these rows and powers are a mass, an amount or a volume over another."""
    kinds = {_KINDS.get(name) for name, _ in terms}
    powers = sorted(power / 3 if name == "metre" else power for name, power in terms)
    return powers == [-1, 1] and kinds in ({(MASS, "")}, {(AMOUNT, "")}, {(VOLUME, "")})


class _Reader:
    def __init__(self, text: str, typed: str) -> None:
        self.text, self.typed = text, typed
        self.position = 0

    def refusal(self, reason: str) -> Invalid:
        return Invalid(f"The unit {quoted(self.typed)} {reason}", "unit")

    def peek(self) -> tuple[str, str]:
        token = _TOKEN.match(self.text, self.position)
        return (token.lastgroup or "", token[0].strip()) if token else ("", "")

    def take(self) -> str:
        token = self.peek()[1]
        self.position = self.text.index(token, self.position) + len(token)
        return token

    def whole(self) -> Unit:
        unit = self.quotient()
        if self.position < len(self.text):
            raise self.refusal("cannot be read. Write it as in mg/L, mg L-1 or mg/(100 g).")
        return unit

    def quotient(self) -> Unit:
        unit = ONE if self.peek()[1] == "/" else self.product(divisor=False)
        while self.peek()[1] == "/":
            self.take()
            unit = self.bounded(unit / self.product(divisor=True))
        return unit

    def product(self, divisor: bool) -> Unit:
        unit = self.factor()
        while self.peek()[1] not in ("", "/", ")"):
            if divisor and unit.powers:
                raise self.refusal(
                    "can be read in two ways. Put brackets round all that divides, as in J/(mol·K)."
                )
            if self.peek()[1] in ("*", "."):
                self.take()
            unit = self.bounded(unit * self.factor())
        return unit

    def factor(self) -> Unit:
        kind, token = self.peek()
        if kind == "word":
            if token == "%" and self.text[: self.position][-1:].isalpha():
                raise self.refusal("can be read in two ways. Write mg/100 mL or mg/100 g, say.")
            return self.raised(Unit.of(self.symbol(self.take())))
        if kind == "number" and float(token):
            number = Unit(number=Fraction(self.take()))
            if self.peek()[0] == "word":
                # The number belongs to its symbol: mg 100g-1 is mg per 100 g.
                follower = self.factor()
                return follower * (number if follower.powers[0][1] > 0 else ONE / number)
            return self.raised(number)
        if token == "(":
            self.take()
            inner = self.quotient()
            if self.peek()[1] == ")":
                self.take()
                return self.raised(inner)
        raise self.refusal("cannot be read. Write it as in mg/L, mg L-1 or mg/(100 g).")

    def raised(self, unit: Unit) -> Unit:
        self.bounded(unit)
        written = _POWER.match(self.text, self.position)
        if not written:
            return unit
        self.position = written.end()
        power = Fraction(written[written.lastindex or 0])
        if not 0 < abs(power) <= (MAX_POWER if unit.powers else 15) or unit.size * abs(power) > 20:
            raise self.refusal(f"has a power that cannot be meant. Powers run up to {MAX_POWER}.")
        return self.bounded(unit**power)

    def bounded(self, unit: Unit) -> Unit:
        if not unit.is_modest:
            raise self.refusal("has too large a number or power in it.")
        return unit

    def symbol(self, word: str) -> str:
        if word in SPELLINGS:
            return SPELLINGS[word]
        alike = {SPELLINGS[known] for known in SPELLINGS if known.casefold() == word.casefold()}
        if word in _AMBIGUOUS or len(alike) > 1:
            meant = _AMBIGUOUS.get(word) or " or ".join(sorted(alike))
            raise self.refusal(f"is ambiguous, because letter case matters. Did you mean {meant}?")
        if alike and len(word) > 1:
            return alike.pop()
        if word in ("°F", "degF"):
            raise self.refusal("is not supported. Give temperatures in °C or K.")
        where = "" if word == self.text else f"holds {quoted(word)}, which "
        hint = did_you_mean(word, MEANINGS) or " Use units such as mg/L, µg/g, mol/L or %."
        raise self.refusal(f"{where}is not known.{hint}")


class _UncancelledReader(_Reader):
    """Keeps each symbol apart, so that mL/mL still shows its two volumes."""

    def symbol(self, word: str) -> str:
        return f"{super().symbol(word)} {self.position}"

    def product(self, divisor: bool) -> Unit:
        return super().product(divisor=False)  # the first reading has refused what is ambiguous
