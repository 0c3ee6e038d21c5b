"""Factors between units. pint is loaded only for units that differ by more than prefixes."""

import math
from collections.abc import Callable, Collection
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

from labunc.errors import Invalid
from labunc.metrology.units.catalogue import MEANINGS, ROWS
from labunc.metrology.units.meaning import Meaning
from labunc.metrology.units.remarks import Aspect
from labunc.metrology.units.spelling import parse_unit
from labunc.metrology.units.unit import CELSIUS_DIFFERENCE, Unit

ZERO_CELSIUS = 273.15

_KELVIN = Unit.of("K")
_TURNS, _ANGLES = ("turn", "turns_per_minute", "hertz"), ("radian", "degree")
_WAYS_OUT = (
    (
        Unit.of("g") / Unit.of("L"),
        " A density turns a concentration into a fraction such as ppm. Where ppm or ppb stands for"
        " a concentration in a solution, write mg/L or µg/L.",
    ),
    (Unit.of("g") / Unit.of("mol"), " A molar mass turns a mass into an amount of substance."),
)


@cache
def _registry() -> Any:
    import pint

    # Fractions keep 1 mg at exactly 1000 µg.
    registry: Any = pint.UnitRegistry(None, non_int_type=Fraction)
    for row in ROWS:
        registry.define(f"{row.name} = {row.definition}")
    return registry


@cache
def _in_base_units(name: str) -> tuple[Fraction, Unit]:
    base = _registry().Quantity(Fraction(1), name).to_root_units()
    dimension = tuple((kind, Fraction(power)) for kind, power in base.dimensionality.items())
    return Fraction(base.magnitude), Unit(dimension)


def _without_prefix(symbol: str) -> tuple[Fraction, Unit]:
    size, name = MEANINGS[symbol]
    return size, Unit.of(name)


def _substituted(unit: Unit, meaning: Callable[[str], tuple[Fraction, Unit]]) -> Unit:
    result = Unit(number=unit.number)
    for symbol, power in unit.powers:
        size, plainer = meaning(symbol)
        whole = int(power)  # apart from a root, so that it stays exact
        result *= Unit(number=size**whole * Fraction(size ** (power - whole))) * plainer**power
    return result


@lru_cache(maxsize=4096)
def conversion(source: Unit, target: Unit) -> float | None:
    """The factor for a difference in `source` to one in `target`; None for another dimension."""
    ratio = _substituted(_substituted(source / target, _without_prefix), _in_base_units)
    if ratio.powers:
        return None
    factor = ratio.number
    if not 1e-200 < factor < 1e200:
        raise Invalid(f"The units {source} and {target} lie too far apart to convert.", "unit")
    return float(factor)


def count_of(unit: Unit, rows: tuple[str, ...] = _TURNS) -> Fraction:
    """The power to which a unit holds these rows of the catalogue: turns, unless told."""
    return Fraction(sum(power for symbol, power in unit.powers if MEANINGS[symbol][1] in rows))


def turns_factor(source: Unit, target: Unit) -> float:
    """The 2π that `conversion` leaves out, where turns or cycles become an angle or the reverse."""
    turns, angles = count_of(source / target), count_of(source / target, _ANGLES)
    if turns * angles >= 0:
        return 1.0
    return math.pow(math.tau, math.copysign(min(abs(turns), abs(angles)), turns))


def is_temperature(unit: Unit) -> bool:
    """A unit that can name a point on a temperature scale."""
    return unit.is_celsius or any(unit == Unit.of(symbol) for symbol in ("K", "mK", "µK"))


def scale_offset(source: Unit, target: Unit) -> float:
    """What a temperature gains, in `target`, because the Celsius scale starts elsewhere."""
    if source.is_celsius == target.is_celsius or Unit.of(CELSIUS_DIFFERENCE) in (source, target):
        return 0.0
    if target.is_celsius:
        return -ZERO_CELSIUS
    return ZERO_CELSIUS * (conversion(_KELVIN, target) or 0.0)


def way_out(source: Unit, target: Unit) -> str:
    """A hint for the two mismatches that laboratories meet most."""
    for bridge, hint in _WAYS_OUT:
        if conversion(source, target * bridge) or conversion(source * bridge, target):
            return hint
    return ""


def check_alike(source: str, target: str, aspects: Collection[Aspect] = tuple(Aspect)) -> None:
    """Refuse two units that name different species, bases or kinds of fraction."""
    for mismatch in Meaning.of_unit(parse_unit(source)).mismatches(parse_unit(target)):
        if mismatch.aspect in aspects:
            raise Invalid(
                f"The unit {source} cannot be converted to {target}: {mismatch.cause}. Give both "
                "figures in the same terms, or convert in the equation.",
                "unit",
            )


def convert(value: float, source: str, target: str, *, difference: bool = False) -> float:
    """`value` in another unit. An uncertainty is a `difference`: it takes no Celsius offset."""
    if source == target:
        return value
    given, wanted = parse_unit(source), parse_unit(target)
    factor = conversion(given, wanted)
    if factor is None:
        raise Invalid(
            f"The unit {source or '1'} cannot be converted to {target or '1'}: they measure "
            f"different kinds of quantity.{way_out(given, wanted)}",
            "unit",
        )
    check_alike(source, target)
    factor *= turns_factor(given, wanted)
    return value * factor + (0.0 if difference else scale_offset(given, wanted))
