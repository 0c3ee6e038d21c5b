"""How a name in an equation is set in type: `gamma_0` is γ with the subscript 0."""

import re
import unicodedata
from dataclasses import dataclass

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega"
)
_GREEK = {
    spelling: unicodedata.lookup(f"GREEK {case} LETTER {name.replace('lambda', 'lamda')}")
    for name in _GREEK_NAMES.split()
    for spelling, case in ((name, "SMALL"), (name.title(), "CAPITAL"))
}


@dataclass(frozen=True)
class Symbol:
    base: str
    subscript: str = ""

    @property
    def italic(self) -> bool:
        """A single letter is a quantity's symbol; a word stays upright (ISO 80000)."""
        return len(self.base) == 1


def split_symbol(name: str) -> Symbol:
    """The subscript is what follows an underscore, or the digits after a single letter."""
    base, *parts = name.split("_")
    if not base or not all(parts):
        return Symbol(name)
    numbered = re.fullmatch(r"(\D+)(\d+)", base)
    if numbered and (len(numbered[1]) == 1 or numbered[1] in _GREEK):
        base, parts = numbered[1], [numbered[2], *parts]
    return Symbol(_GREEK.get(base, base), ",".join(_GREEK.get(part, part) for part in parts))
