"""Rough molar masses, to tell a factor that converts a species from one that cannot."""

import re
from collections import Counter

# The elements that results are commonly expressed as. No result is worked out from these figures.
_WEIGHTS = {
    "H": 1.0, "B": 10.8, "C": 12.0, "N": 14.0, "O": 16.0, "Na": 23.0, "Mg": 24.3, "Al": 27.0,
    "Si": 28.1, "P": 31.0, "S": 32.1, "Cl": 35.5, "K": 39.1, "Ca": 40.1, "Ti": 47.9, "Cr": 52.0,
    "Mn": 54.9, "Fe": 55.8,
}  # fmt: skip


def atoms_of(species: str) -> Counter[str]:
    atoms: Counter[str] = Counter()
    for element, count in re.findall(r"([A-Z][a-z]?)(\d*)", species):
        atoms[element] += int(count or 1)
    return atoms


def common_elements(one: str, other: str) -> set[str]:
    """The elements that make two species forms of one analyte. Oxygen and hydrogen do not."""
    return (atoms_of(one).keys() & atoms_of(other).keys()) - {"O", "H"}


def converting_figures(old: str, new: str) -> tuple[float, ...]:
    """The numbers that turn a mass of one species into that of the other; none if not known."""
    both = atoms_of(old), atoms_of(new)
    common = common_elements(old, new)
    if len(common) != 1 or any(e not in _WEIGHTS or not n for one in both for e, n in one.items()):
        return ()
    (element,) = common
    a, b = (sum(_WEIGHTS[e] * n for e, n in atoms.items()) for atoms in both)
    ratio = (b / both[1][element]) / (a / both[0][element])
    return ratio, 1 / ratio, a, b
