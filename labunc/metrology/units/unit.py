"""A unit as a product of powers of symbols, so that figures stay in the units they came in."""

import math
from dataclasses import dataclass, field
from fractions import Fraction

from labunc.metrology.statement import superscript
from labunc.metrology.units.remarks import Remark

MAX_POWER = 9
CELSIUS = "°C"
CELSIUS_DIFFERENCE = "Δ°C"


@dataclass(frozen=True)
class Unit:
    powers: tuple[tuple[str, Fraction], ...] = ()
    number: Fraction = Fraction(1)  # 1/100 in mg/100 g
    # What only a unit that was read from text knows. A product of units has none of it.
    remarks: tuple[Remark, ...] = ()
    above: frozenset[str] = field(default=frozenset(), compare=False)  # mass, amount or volume
    below: frozenset[str] = field(default=frozenset(), compare=False)
    written: str = field(default="", compare=False)  # where the symbols alone would say less

    @classmethod
    def of(cls, symbol: str) -> "Unit":
        return cls(((symbol, Fraction(1)),))

    def __mul__(self, other: "Unit") -> "Unit":
        powers = dict(self.powers)
        for symbol, power in other.powers:
            powers[symbol] = powers.get(symbol, Fraction(0)) + power
        kept = tuple((symbol, power) for symbol, power in powers.items() if power)
        return Unit(kept, self.number * other.number)

    def __truediv__(self, other: "Unit") -> "Unit":
        return self * other ** Fraction(-1)

    def __pow__(self, exponent: Fraction) -> "Unit":
        powers = tuple((symbol, power * exponent) for symbol, power in self.powers if exponent)
        return Unit(powers, Fraction(self.number**exponent))

    @property
    def plain(self) -> "Unit":
        """The unit's size and dimension alone: mg/L for mg N/L."""
        return Unit(self.powers, self.number)

    @property
    def is_celsius(self) -> bool:
        """Whether it is a Celsius temperature, rather than a difference or part of a compound."""
        return self == Unit.of(CELSIUS)

    @property
    def size(self) -> float:
        """How many powers of ten its number lies from 1."""
        return abs(math.log10(self.number.numerator) - math.log10(self.number.denominator))

    @property
    def is_modest(self) -> bool:
        """Whether its number and powers are small enough for every conversion to be quick and
        finite.
        """
        return self.size <= 20 and all(abs(power) <= MAX_POWER for _, power in self.powers)

    def __str__(self) -> str:
        """The tidy spelling, which `parse_unit` reads back: µg/L, mg/(100 g), J/(mol·K)."""
        if self.written:
            return self.written
        above = "·".join(_raised(symbol, power) for symbol, power in self.powers if power > 0)
        lower = [_raised(symbol, -power) for symbol, power in self.powers if power < 0]
        below, bracket = "·".join(lower), len(lower) > 1
        if self.number < 1 and below:
            below, bracket = f"{float(1 / self.number):.15g} {below}", True
        elif self.number != 1:
            above = f"{float(self.number):.15g} {above}".strip()
        if not below:
            return above
        return f"{above or 1}/({below})" if bracket else f"{above or 1}/{below}"


def _raised(symbol: str, power: Fraction) -> str:
    if power.denominator > 1:
        return f"{symbol}^({power})"
    return symbol if power == 1 else symbol + superscript(power.numerator)


ONE = Unit()
