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


class Row(NamedTuple):
    symbol: str
    name: str
    definition: str  # in pint's notation
    prefixes: str = ""
    spellings: str = ""  # besides the symbol and the name


ROWS = (
    Row("g", "gram", "[mass]", "fpnµmk", "grams gramme"),
    Row("m", "metre", "[length]", "pnµmcdk", "meter metres meters"),
    Row("s", "second", "[time]", "fpnµm", "sec seconds"),
    Row("mol", "mole", "[amount]", "fpnµmck", "moles"),
    Row("K", "kelvin", "[temperature]", "µm", "°K"),
    Row("A", "ampere", "[current]", "pnµmk"),
    Row("counts", "count", "[count]", "", "cts"),
    Row("eq", "equivalent", "[equivalent]", "µm", "Eq val"),
    Row("IU", "international_unit", "[international_unit]", "µmk"),
    Row("U", "enzyme_unit", "[enzyme_unit]", "mk"),
    Row("CFU", "colony", "[colony]"),
    Row("NTU", "turbidity", "[turbidity]", "", "FNU"),
    Row("pH", "acidity", "1"),
    Row("cd", "candela", "[luminosity]"),
    Row("dB", "decibel", "1"),
    # The size of a degree. Where the Celsius scale starts is the business of factors.py.
    Row("°C", "celsius", "kelvin", "", "degC"),
    Row("Δ°C", "delta_celsius", "kelvin", "", "delta_degC ΔdegC"),
    Row("t", "tonne", "1e6 * gram", "", "tonnes"),
    Row("L", "litre", "1e-3 * metre ** 3", "pnµmcdh", "l ℓ liter litres liters"),
    Row("cc", "cubic_centimetre", "1e-6 * metre ** 3"),
    Row("Å", "angstrom", "1e-10 * metre"),
    Row("ha", "hectare", "1e4 * metre ** 2"),
    Row("min", "minute", "60 * second", "", "minutes"),
    Row("h", "hour", "3600 * second", "", "hr hours"),
    Row("d", "day", "86400 * second", "", "days"),
    Row("yr", "year", "365.25 * day", "", "years"),
    Row("lb", "pound", "453.59237 * gram"),
    Row("in", "inch", "0.0254 * metre"),
    Row("M", "molar", "mole / litre", "fpnµm"),
    Row("Da", "dalton", "gram / mole", "k", "u amu"),
    Row("cps", "counts_per_second", "count / second", "kM"),
    Row("cpm", "counts_per_minute", "count / minute"),
    Row("Hz", "hertz", "1 / second", "mkMG"),
    Row("rpm", "turns_per_minute", "1 / minute"),
    Row("Bq", "becquerel", "1 / second", "µmkMG"),
    Row("N", "newton", "1e3 * gram * metre / second ** 2", "µmkM"),
    Row("Pa", "pascal", "newton / metre ** 2", "mhkMG"),
    Row("bar", "bar", "1e5 * pascal", "m"),
    Row("atm", "atmosphere", "101325 * pascal"),
    Row("Torr", "torr", "atmosphere / 760", "m"),
    Row("mmHg", "mercury_millimetre", "133.322387415 * pascal"),
    Row("psi", "psi", "6894.757293168361 * pascal"),
    Row("cP", "centipoise", "1e-3 * pascal * second"),
    Row("J", "joule", "newton * metre", "µmkM"),
    Row("cal", "calorie", "4.184 * joule", "k"),
    Row("eV", "electronvolt", "1.602176634e-19 * joule", "kM"),
    Row("W", "watt", "joule / second", "nµmkM"),
    Row("Wh", "watt_hour", "watt * hour", "kM"),
    Row("C", "coulomb", "ampere * second", "pnµm"),
    Row("V", "volt", "watt / ampere", "nµmk"),
    Row("Ω", "ohm", "volt / ampere", "µmkMG", "Ohm ohms"),
    Row("S", "siemens", "1 / ohm", "nµmd"),
    Row("F", "farad", "coulomb / volt", "pnµm"),
    Row("T", "tesla", "volt * second / metre ** 2", "nµm"),
    Row("Gy", "gray", "1e-3 * joule / gram", "µmk"),
    Row("Sv", "sievert", "1e-3 * joule / gram", "nµm"),
    Row("rad", "radian", "1", "µm"),
    Row("°", "degree", "0.017453292519943295", "", "deg degrees"),
    Row("AU", "absorbance", "1", "m", "Abs"),
    Row("%", "percent", "1e-2"),
    Row("‰", "permille", "1e-3", "", "permil"),
    Row("ppm", "ppm", "1e-6", "", "ppmv ppmw"),
    Row("ppb", "ppb", "1e-9", "", "ppbv ppbw"),
    Row("ppt", "ppt", "1e-12", "", "pptv pptw"),
    Row("ppq", "ppq", "1e-15"),
)


def _prefixed() -> list[tuple[Row, str]]:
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
