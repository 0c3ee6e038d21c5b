"""The units that labunc knows. To add one, add a row.

The list is short on purpose: pint's own takes most of a second to load, and reads ppt as a
picopint. Each unit takes only the prefixes in use, so that a slip such as "Mg/L" is caught.
"""

from fractions import Fraction
from typing import NamedTuple

PREFIXES = {
    "f": "1e-15", "p": "1e-12", "n": "1e-9", "µ": "1e-6", "m": "1e-3", "c": "1e-2", "d": "1e-1",
    "h": "1e2", "k": "1e3", "M": "1e6", "G": "1e9",
}  # fmt: skip


class UnitDefinition(NamedTuple):
    symbol: str
    name: str
    definition: str  # in pint's notation
    prefixes: str = ""
    spellings: str = ""  # besides the symbol and the name


ROWS = (
    UnitDefinition("g", "gram", "[mass]", "fpnµmk", "grams gramme"),
    UnitDefinition("m", "metre", "[length]", "pnµmcdk", "meter metres meters"),
    UnitDefinition("s", "second", "[time]", "fpnµm", "sec seconds"),
    UnitDefinition("mol", "mole", "[amount]", "fpnµmck", "moles"),
    UnitDefinition("K", "kelvin", "[temperature]", "µm", "°K"),
    UnitDefinition("A", "ampere", "[current]", "pnµmk"),
    UnitDefinition("counts", "count", "[count]", "", "cts"),
    UnitDefinition("eq", "equivalent", "[equivalent]", "µm", "Eq val"),
    UnitDefinition("IU", "international_unit", "[international_unit]", "µmk"),
    UnitDefinition("U", "enzyme_unit", "[enzyme_unit]", "mk"),
    UnitDefinition("CFU", "colony", "[colony]"),
    UnitDefinition("NTU", "turbidity", "[turbidity]", "", "FNU"),
    UnitDefinition("pH", "acidity", "1"),
    UnitDefinition("cd", "candela", "[luminosity]"),
    UnitDefinition("dB", "decibel", "1"),
    # The size of a degree. Where the Celsius scale starts is the business of factors.py.
    UnitDefinition("°C", "celsius", "kelvin", "", "degC"),
    UnitDefinition("Δ°C", "delta_celsius", "kelvin", "", "delta_degC ΔdegC"),
    UnitDefinition("t", "tonne", "1e6 * gram", "", "tonnes"),
    UnitDefinition("L", "litre", "1e-3 * metre ** 3", "pnµmcdh", "l ℓ liter litres liters"),
    UnitDefinition("cc", "cubic_centimetre", "1e-6 * metre ** 3"),
    UnitDefinition("Å", "angstrom", "1e-10 * metre"),
    UnitDefinition("ha", "hectare", "1e4 * metre ** 2"),
    UnitDefinition("min", "minute", "60 * second", "", "minutes"),
    UnitDefinition("h", "hour", "3600 * second", "", "hr hours"),
    UnitDefinition("d", "day", "86400 * second", "", "days"),
    UnitDefinition("yr", "year", "365.25 * day", "", "years"),
    UnitDefinition("lb", "pound", "453.59237 * gram"),
    UnitDefinition("in", "inch", "0.0254 * metre"),
    UnitDefinition("M", "molar", "mole / litre", "fpnµm"),
    UnitDefinition("Da", "dalton", "gram / mole", "k", "u amu"),
    UnitDefinition("cps", "counts_per_second", "count / second", "kM"),
    UnitDefinition("cpm", "counts_per_minute", "count / minute"),
    UnitDefinition("Hz", "hertz", "1 / second", "mkMG"),
    UnitDefinition("rpm", "turns_per_minute", "1 / minute"),
    UnitDefinition("Bq", "becquerel", "1 / second", "µmkMG"),
    UnitDefinition("N", "newton", "1e3 * gram * metre / second ** 2", "µmkM"),
    UnitDefinition("Pa", "pascal", "newton / metre ** 2", "mhkMG"),
    UnitDefinition("bar", "bar", "1e5 * pascal", "m"),
    UnitDefinition("atm", "atmosphere", "101325 * pascal"),
    UnitDefinition("Torr", "torr", "atmosphere / 760", "m"),
    UnitDefinition("mmHg", "mercury_millimetre", "133.322387415 * pascal"),
    UnitDefinition("psi", "psi", "6894.757293168361 * pascal"),
    UnitDefinition("cP", "centipoise", "1e-3 * pascal * second"),
    UnitDefinition("J", "joule", "newton * metre", "µmkM"),
    UnitDefinition("cal", "calorie", "4.184 * joule", "k"),
    UnitDefinition("eV", "electronvolt", "1.602176634e-19 * joule", "kM"),
    UnitDefinition("W", "watt", "joule / second", "nµmkM"),
    UnitDefinition("Wh", "watt_hour", "watt * hour", "kM"),
    UnitDefinition("C", "coulomb", "ampere * second", "pnµm"),
    UnitDefinition("V", "volt", "watt / ampere", "nµmk"),
    UnitDefinition("Ω", "ohm", "volt / ampere", "µmkMG", "Ohm ohms"),
    UnitDefinition("S", "siemens", "1 / ohm", "nµmd"),
    UnitDefinition("F", "farad", "coulomb / volt", "pnµm"),
    UnitDefinition("T", "tesla", "volt * second / metre ** 2", "nµm"),
    UnitDefinition("Gy", "gray", "1e-3 * joule / gram", "µmk"),
    UnitDefinition("Sv", "sievert", "1e-3 * joule / gram", "nµm"),
    UnitDefinition("rad", "radian", "1", "µm"),
    # A turn counts as 1, so that rpm is 1/min. Where it meets an angle, factors.py adds the 2π.
    UnitDefinition("rev", "turn", "1", "", "turns revolution revolutions"),
    UnitDefinition("°", "degree", "0.017453292519943295", "", "deg degrees"),
    UnitDefinition("AU", "absorbance", "1", "m", "Abs"),
    UnitDefinition("%", "percent", "1e-2"),
    UnitDefinition("‰", "permille", "1e-3", "", "permil"),
    UnitDefinition("ppm", "ppm", "1e-6", "", "ppmv ppmw"),
    UnitDefinition("ppb", "ppb", "1e-9", "", "ppbv ppbw"),
    UnitDefinition("ppt", "ppt", "1e-12", "", "pptv pptw"),
    UnitDefinition("ppq", "ppq", "1e-15"),
)

PARTS = ("%", "‰", "ppm", "ppb", "ppt", "ppq")  # fractions that do not say of what


def _prefixed() -> list[tuple[UnitDefinition, str]]:
    return [(row, prefix) for row in ROWS for prefix in ("", *row.prefixes)]


def _spellings() -> dict[str, str]:
    words = {"milli": "m", "micro": "µ", "nano": "n", "kilo": "k", "centi": "c"}
    spellings = {"mcg": "µg"}
    for row, prefix in _prefixed():
        starts = ["µ", "u"] if prefix == "µ" else [prefix]
        starts += [word for word, short in words.items() if short == prefix]
        for start in starts:
            for word in (row.symbol, row.name, *row.spellings.split()):
                spellings[start + word] = prefix + row.symbol
    return spellings


# Each symbol as a factor times a row's unit, and each accepted spelling's symbol.
MEANINGS = {
    prefix + row.symbol: (Fraction(PREFIXES.get(prefix, 1)), row.name)
    for row, prefix in _prefixed()
}
SPELLINGS = _spellings()
