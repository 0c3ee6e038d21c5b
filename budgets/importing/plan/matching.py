"""Matches a file's analytes and units to the method's lines."""

import re
from collections.abc import Sequence
from contextlib import suppress

from budgets.importers import Analyte
from budgets.importers.headings import element_of, folded, key
from labunc.errors import Invalid
from labunc.metrology.units import convert

# Instruments use these for dilute solutions in water, where a litre weighs a kilogram.
IN_WATER = {"ppm": "mg/L", "ppb": "µg/L", "ppt": "ng/L", "ppq": "pg/L"}
_WAVELENGTH_NM = 0.1  # makers print one line's wavelength to different places


def candidates(line: str, analyte: str, analytes: Sequence[Analyte]) -> list[str]:
    """List the file's analytes that fit the line best."""
    names = [one.name for one in analytes if not one.is_internal_standard]
    if line in names:
        return [line]
    if same := [name for name in names if _tokens(name) == _tokens(line)]:
        return same
    element = element_of(line) or element_of(analyte)
    if not element:
        return [name for name in names if key(name) == key(analyte)]
    numbers, words = _tokens(line)
    of_element = [name for name in names if element_of(name) == element]
    fitting = [name for name in of_element if _agree(numbers, _tokens(name)[0])]
    # "Cu 63 He" takes the helium mode where there is one, and never another mode in its place.
    modes = words - {element.lower(), "nm"}
    in_mode = [name for name in fitting if modes <= _tokens(name)[1]]
    return in_mode or [name for name in fitting if _tokens(name)[1] <= {element.lower(), "nm"}]


def nearest_internal_standard(column: str, internal_standards: Sequence[str]) -> str:
    """Pick the internal standard nearest in mass, in the same mode if there is one."""
    numbers, words = _tokens(column)

    def distance(name: str) -> tuple[int, float]:
        own_numbers, own_words = _tokens(name)
        gap = abs(own_numbers[0] - numbers[0]) if own_numbers and numbers else 0
        return len(words - own_words), gap

    return min(internal_standards, key=distance, default="")


def by_nearness(column: str, internal_standards: Sequence[str]) -> list[str]:
    """List the internal standards of the line's own mode, the nearest by ratio of masses first."""
    numbers, words = _tokens(column)
    foreign = {name: len(words - _tokens(name)[1]) for name in internal_standards}

    def gap(name: str) -> float:
        pair = [*_tokens(name)[0][:1], *numbers[:1]]
        return max(pair) / min(pair) if len(pair) == 2 and all(pair) else 1

    return sorted((n for n in internal_standards if foreign[n] == min(foreign.values())), key=gap)


def factor_between(unit: str, target: str) -> tuple[float, str]:
    """Return the factor between two concentration units, and a note of any assumption."""
    if unit == target:
        return 1.0, ""
    with suppress(Invalid):
        return convert(1, unit, target), ""
    given, wanted = (IN_WATER.get(text.lower(), text) for text in (unit, target))
    with suppress(Invalid):
        name = unit if given != unit else target
        return convert(1, given, wanted), f"{name} is read as {IN_WATER.get(name.lower())}."
    raise Invalid(f'"{unit}" cannot be converted to {target or "a plain number"}.')


def _tokens(name: str) -> tuple[list[float], set[str]]:
    text = folded(name)
    numbers = [float(n.replace(",", ".")) for n in re.findall(r"[0-9]+(?:[.,][0-9]+)?", text)]
    return numbers, set(re.findall(r"[^\W\d_]+", text))


def _agree(wanted: list[float], found: list[float]) -> bool:
    """Compare masses exactly, and wavelengths as precisely as `wanted` names them."""
    pairs = zip(wanted, found, strict=False)
    return all(abs(a - b) < (_WAVELENGTH_NM if a % 1 else 1) for a, b in pairs)
