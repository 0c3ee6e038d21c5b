"""The one number parser, for typed fields, pasted blocks and files."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

from labunc.errors import Invalid
from labunc.tables.questions import Ambiguous, Choice
from labunc.wording import quoted

MAX_LENGTH = 100

_OTHER = {".": ",", ",": "."}
_SPELLINGS = str.maketrans("−–‐‑’‘`٫", "----''',", "\u200b\u200e\u200f\ufeff")
_PLAIN = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_BEYOND_DOUBT = re.compile(r"(?!-?[1-9][0-9]{0,2}\.[0-9]{3}$)-?[0-9]{1,20}(?:\.[0-9]{1,20})?")
_PARTS = re.compile(r"([+-]?) ?([0-9.,][0-9.,' ]*?)(?: ?[eE]([+-]?[0-9]+))?")
_POWER_OF_TEN = re.compile(r"\s*[×x*·]\s*10(?:\^|\*\*|(?=[⁺⁻⁰¹²³⁴-⁹]))")
_SUPERSCRIPT = re.compile(r"(?<![e⁺⁻⁰¹²³⁴-⁹])[⁰¹²³⁴-⁹]")
_EITHER_WAY = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
# In threes, or as in India: 12,34,567.
_GROUPED = re.compile(
    r"[1-9][0-9]{0,2}([.,' ])(?:[0-9]{3}\1)*[0-9]{3}|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}"
)
_FRACTION = re.compile(r"[0-9]*|(?:[0-9]{3} )+[0-9]{1,3}")  # certificates print 0.999 72


def parse_number(text: str, decimal: str | None = None, place: str = "") -> float:
    """The number in `text`, with a decimal point or comma and any thousands separators.

    `decimal` settles only `1,234` and `1.234`. Without it the first is `Ambiguous`, and the
    second has a decimal point.
    """
    tidy = _tidy(text)
    if either_way := _EITHER_WAY.fullmatch(tidy):
        mark = either_way[1]
        if decimal is None and mark == ",":
            raise decimal_question(tidy, place)
        return float(tidy.replace(mark, "." if mark == (decimal or ".") else ""))
    read = _read(tidy)
    if read is None:
        raise Invalid(_why_not(text.strip()), place)
    if not math.isfinite(read[0]):
        raise Invalid(f"{quoted(tidy)} is too large a number. Check its exponent.", place)
    return read[0]


def parse_numbers(text: str, decimal: str | None = None, place: str = "") -> list[float]:
    """A list parted by spaces, tabs, lines, semicolons, or commas that cannot be decimal."""
    words = [word for word in re.split(r",?[ \t\r\n;]+|,$", text.strip()) if word]
    if len(words) == 1 and not is_number(words[0]):
        pieces = words[0].split(",")
        # "1,5,2,5" might be two numbers or four, so a bare comma parts only numbers with points.
        if any("." in piece for piece in pieces):
            words = pieces
    decimal = decimal or decimal_mark(words)
    return [parse_number(word, decimal, place) for word in words]


def plain_number(text: str) -> float | None:
    """The value if the text is as a program writes it, which spares most cells the full parser."""
    return float(text) if _BEYOND_DOUBT.fullmatch(text) else None


def is_number(text: str) -> bool:
    """Whether `text` is a number under either convention."""
    return _read(_tidy(text)) is not None


def doubtful_mark(text: str) -> str | None:
    """The mark in a number such as `1,234`, which may be decimal or part thousands."""
    match = _EITHER_WAY.fullmatch(_tidy(text))
    return match[1] if match else None


def decimal_mark(cells: Iterable[object]) -> str | None:
    """The decimal mark that these cells show, or None if they show none or disagree.

    A stray cell does not overturn ten times as many others: a sample may be named `1.5`.
    """
    votes: Counter[str] = Counter()
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell) and not doubtful_mark(cell):
            read = _read(_tidy(cell))
            if read and read[1]:
                votes[read[1]] += 1
    return next((mark for mark in _OTHER if votes[mark] > 10 * votes[_OTHER[mark]]), None)


def decimal_question(text: str, place: str = "", where: str = "") -> Ambiguous:
    """The question to ask about a number with a doubtful mark."""
    text = _tidy(text)
    mark = "," if "," in text else "."
    whole, small = text.replace(mark, ""), text.replace(mark, ".")
    names = {".": "point", ",": "comma"}
    return Ambiguous(
        f'{where}"{text}" could be {small} (decimal {names[mark]}) or {whole} (thousands). '
        f"Write {text}0 or {whole}.",
        place,
        key="decimal",
        question=f'{where}is "{text}" a little over {small.split(".")[0]}, or {whole}?',
        choices=(
            Choice(mark, f"{small}: the {names[mark]} is the decimal mark"),
            Choice(_OTHER[mark], f"{whole}: the {names[mark]} parts thousands"),
        ),
    )


def _tidy(text: str) -> str:
    text = text.strip()
    if len(text) > MAX_LENGTH:
        return text
    if "^" in text or "*" in text or not text.isascii():
        text = _POWER_OF_TEN.sub("e", text)
    # Left alone, 10³ stays unreadable; normalised, it would become 103.
    if text.isascii() or _SUPERSCRIPT.search(text):
        return text
    return unicodedata.normalize("NFKC", text).translate(_SPELLINGS).strip()


def _read(text: str) -> tuple[float, str | None] | None:
    """The value, and the decimal mark that its spelling shows."""
    if len(text) > MAX_LENGTH:
        return None
    if _PLAIN.fullmatch(text):
        return float(text), "." if "." in text else None
    parts = _PARTS.fullmatch(text)
    if not parts:
        return None
    sign, digits, exponent = parts.groups()
    last = max(digits.rfind("."), digits.rfind(","))
    mark = digits[last] if last >= 0 else None
    whole, fraction = digits, ""
    if mark and digits.count(mark) == 1:
        whole, fraction = digits.split(mark)
    elif mark:
        mark = _OTHER[mark]
    if not (whole.isdigit() or _GROUPED.fullmatch(whole) or (fraction and not whole)):
        return None
    if not _FRACTION.fullmatch(fraction):
        return None
    whole, fraction = re.sub(r"\D", "", whole), fraction.replace(" ", "")
    return float(f"{sign}{whole}.{fraction}e{exponent or 0}"), mark


def _why_not(text: str) -> str:
    if not text:
        return "A number is needed here."
    said = f"{quoted(text)} is not a number."
    mended = re.sub(r"\s", "", text).replace(",", ".").replace("..", ".").replace("O", "0")
    if len(mended) <= MAX_LENGTH and _PLAIN.fullmatch(mended):
        return f"{said} Did you mean {mended}?"
    if re.fullmatch(r"[+-]?[0-9][0-9.,]*\s*[^\s0-9.,]+", text[:MAX_LENGTH]):
        return f"{said} Give the figure alone, without a unit."
    return f"{said} Write it like 0.26, 0,26 or 2.6e-1."
