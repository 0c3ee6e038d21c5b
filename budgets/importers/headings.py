"""Reads headings in whatever case, spacing and punctuation they come."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import accumulate

from labunc.tables import Sheet

HEADER_ROWS = 60  # how far down a header may start

_PERIODIC_TABLE = """
    H He Li Be B C N O F Ne Na Mg Al Si P S Cl Ar K Ca Sc Ti V Cr Mn Fe Co Ni Cu Zn Ga Ge As Se Br
    Kr Rb Sr Y Zr Nb Mo Tc Ru Rh Pd Ag Cd In Sn Sb Te I Xe Cs Ba La Ce Pr Nd Pm Sm Eu Gd Tb Dy Ho
    Er Tm Yb Lu Hf Ta W Re Os Ir Pt Au Hg Tl Pb Bi Po At Rn Fr Ra Ac Th Pa U Np Pu Am Cm
"""
_ELEMENTS = {symbol.lower(): symbol for symbol in _PERIODIC_TABLE.split()}
_BRACKETED = re.compile(r"(.*)[(（\[]([^()（\[\]]*)[)）\]]", re.DOTALL)
_INTERNAL_STANDARD = re.compile(
    r"\bISTD\b|[(\[]\s*IS\s*[)\]]|\bint(?:ernal|\.)? (?:standard|std)\b|^IS$", re.I
)
_DILUTION = re.compile(
    r"(?:total|tot|sample|facteurde|factorde|fatorde|fattoredi)?"
    r"(?:dil|diln|dilut|dilution|diluci[oó]n|diluizione|diluição|verd|verd(?:ü|ue|u)nn[ui]ngs?)"
    r"(?:f|fac|fact|factor|faktor|fold|x)?|df"
)
SIGNAL_UNIT = re.compile(r"k?cps|c/s|cts/s|cts|counts?(?:/s)?|abs|a\.?u\.?", re.I)
CONCENTRATION_UNIT = re.compile(
    r"pp[mbtq]|%|‰|[munpµμ]?(?:g|mol) ?(?:/ ?(?:100 ?)?[mdkµμu]?[lg]|[mdk]?[lg](?:-1|⁻¹))", re.I
)


def key(heading: str) -> str:
    """Keep only letters and digits, in lower case: "Acq. Date-Time" is "acqdatetime"."""
    return re.sub(r"[\W_]+", "", folded(heading))


def folded(text: str) -> str:
    """Remove differences of letter case and character width."""
    return unicodedata.normalize("NFKC", text[:200]).casefold()


def header_rows(sheet: Sheet) -> Iterator[tuple[int, list[str]]]:
    """Yield each row that might be a header, as keys."""
    for row in range(min(len(sheet.rows), HEADER_ROWS)):
        yield row, [key(text) for text in sheet.texts(row)]


def find(keys: Sequence[str], *wanted: str) -> int | None:
    """Return the column of the first of `wanted` that is there."""
    return next((keys.index(name) for name in wanted if name in keys), None)


def row_above(sheet: Sheet, row: int) -> int | None:
    """Find the upper row of a header: the nearest that names an element."""
    above = range(row - 1, -1, -1)
    return next((r for r in above if any(map(is_line, sheet.texts(r)))), None)


def spread_right(groups: Sequence[str]) -> list[str]:
    """Give each column its group, whose name stands only in the first of its cells."""
    spread: Iterator[str] = accumulate(groups, lambda last, text: text or last)
    return list(spread)


def is_line(heading: str) -> bool:
    """Whether the heading names an element with a mass or a wavelength."""
    return any(c.isdigit() for c in heading[:200]) and bool(element_of(heading))


def split_unit(heading: str) -> tuple[str, str]:
    """Split "Conc. [ppb]" into the heading and what its last bracket holds."""
    match = _BRACKETED.fullmatch(heading[:200])
    return (match[1].strip(), match[2].strip()) if match else (heading, "")


def element_of(analyte: str) -> str:
    """Return the element in "27 Al [ He ]", "52Cr (KED)" or "Al_r 396.2"; "" for a compound."""
    word = re.search(r"[^\W\d_]+", folded(analyte))
    return _ELEMENTS.get(word[0], "") if word else ""


def names_internal_standard(analyte: str) -> bool:
    return bool(_INTERNAL_STANDARD.search(folded(analyte)))


def dilution_columns(keys: Sequence[str]) -> list[int]:
    """Find the columns of dilution factors. A total factor stands for all the others."""
    found = [index for index, name in enumerate(keys) if _DILUTION.fullmatch(name)]
    return [index for index in found if keys[index].startswith("tot")] or found
