"""Analytes as a customer reads them: "60 Ni" is nickel, measured on that line, and no isotope."""

import re
from functools import lru_cache
from typing import NamedTuple

from budgets.importers.headings import element_of
from budgets.models import Budget

# The lightest and the heaviest natural isotope. Another mass, as in "90 Sr", means that nuclide.
# Elements such as C and N are left out, since "C12" or "N15" is seldom a line.
_NATURAL = """
    Li 6 7  Be 9 9  B 10 11  Na 23 23  Mg 24 26  Al 27 27  Si 28 30  P 31 31  S 32 34  Cl 35 37
    K 39 41  Ca 40 48  Sc 45 45  Ti 46 50  V 51 51  Cr 50 54  Mn 55 55  Fe 54 58  Co 59 59  Ni 58 64
    Cu 63 65  Zn 64 70  Ga 69 71  Ge 70 76  As 75 75  Se 74 82  Br 79 81  Rb 85 87  Sr 84 88
    Y 89 89  Zr 90 96  Nb 93 93  Mo 92 100  Ru 96 104  Rh 103 103  Pd 102 110  Ag 107 109
    Cd 106 116  In 113 115  Sn 112 124  Sb 121 123  Te 120 130  I 127 127  Cs 133 133  Ba 130 138
    La 139 139  Ce 136 142  Pr 141 141  Nd 142 150  Sm 144 154  Eu 151 153  Gd 152 160  Tb 159 159
    Dy 156 164  Ho 165 165  Er 162 170  Tm 169 169  Yb 168 176  Lu 175 176  Hf 174 180  Ta 181 181
    W 180 186  Re 185 187  Os 184 192  Ir 191 193  Pt 190 198  Au 197 197  Hg 196 204  Tl 203 205
    Pb 204 208  Bi 209 209  Th 232 232  U 238 238
"""
_MASSES = {
    symbol: range(int(low), int(high) + 1)
    for symbol, low, high in re.findall(r"(\w+) (\d+) (\d+)", _NATURAL)
}
_HEAVIEST = 260  # a larger whole number is a wavelength
_WAVELENGTHS = (130, 900)  # nm
# Only these may stand beside a line. Anything else, such as "(VI)", may change what was measured.
_MODES = re.compile(
    r"->\s*\d+|_[ar]\b|\b(?:no ?gas|he|hehe|h2|o2|nh3|ked|std|drc|cct|[lmh]r|axial|radial)\b", re.I
)
_ACTIVITY = re.compile(r"Bq|Ci\b")


class PrintedName(NamedTuple):
    """An element and the `line` that it was measured on, or any other analyte's own name."""

    name: str
    line: str = ""

    def __str__(self) -> str:
        return f"{self.name} (line {self.line})" if self.line else self.name


def printed_name(budget: Budget) -> PrintedName:
    """Put the element first, unless the method may be one that tells isotopes apart."""
    definition, name = budget.version.definition, budget.analyte
    element = element_of_line(name)
    if (
        not element
        or definition.calibration is None
        or definition.symbol_of("isotope_ratio")
        or _ACTIVITY.search(budget.unit)
        or element in _with_nuclides(tuple(one.name for one in definition.analytes))
    ):
        return PrintedName(name)
    return PrintedName(element, name)


@lru_cache(maxsize=1024)
def element_of_line(name: str) -> str:
    """Return the element of "60 Ni", "52Cr (KED)" or "Pb 220.353"; "" unless that is plain."""
    element = element_of(name)
    before, symbol, after = name.partition(element) if element else ("", "", "")
    rest = re.sub(r"[()\[\]-]", " ", _MODES.sub(" ", f"{before} {after}"))
    number = re.fullmatch(r"\s*([0-9]{1,3})([.,][0-9]+)?\s*(nm)?\s*", rest)
    if not (symbol and number):
        return ""
    whole = int(number[1])
    if number[2] or number[3] or whole > _HEAVIEST:
        return element if _WAVELENGTHS[0] <= whole <= _WAVELENGTHS[1] else ""
    return element if whole in _MASSES.get(element, ()) else ""


@lru_cache(maxsize=64)
def _with_nuclides(names: tuple[str, ...]) -> frozenset[str]:
    """The elements with a number that is no line: beside "235 U", "238 U" is an isotope too."""
    numbered = (name for name in names if re.search(r"[0-9]", name))
    return frozenset(element_of(name) for name in numbered if not element_of_line(name))
