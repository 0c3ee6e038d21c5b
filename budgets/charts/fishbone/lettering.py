"""Labels in an SVG: their markup, and their width and breaks, known without a browser."""

import unicodedata
from functools import lru_cache
from html import escape

from labunc.web.symbols import Symbol

FONT = "'Source Sans Pro', 'Segoe UI', 'Liberation Sans', Arial, sans-serif"

# Source Sans Pro Semibold's advance widths, rounded up, in ems. The regular cut is narrower.
_WIDTHS = {
    character: width
    for width, characters in {
        0.21: " \u00a0\u202f",
        0.29: "',.:;Iijl|Ιι′",
        0.35: "!()-/[\\]f{}°",
        0.39: "rt",
        0.45: "*?szζξςг",
        0.50: '"J_cvxyεντзстухэ–',
        0.54: "#$+0123456789<=>EFLSTVXYZ^`aegko~γδθκλουχавекочья±×−≤≥",
        0.59: "ABCKPRbdhnpquαβημρσбдийлнпрцµ√",
        0.70: "&DGHNOQUΔΣΩπмъß",
        0.85: "MWmw%φψωжыфшщю—æ∞",
    }.items()
    for character in characters
}
_OTHER_LETTER = 0.95  # the widest of the remaining Latin, Greek and Cyrillic letters
_OTHER_SCRIPT = 1.05  # set in whatever font the reader's system offers
_PICTURE = 1.4


@lru_cache(maxsize=4096)
def _ems(character: str) -> float:
    if unicodedata.category(character) in ("Mn", "Me", "Cf"):
        return 0.0
    plain = unicodedata.normalize("NFD", character)[0]
    if plain in _WIDTHS:
        return _WIDTHS[plain]
    if ord(plain) < 0x530:
        return _OTHER_LETTER
    return _OTHER_SCRIPT if plain.isalpha() else _PICTURE


def text_width(text: str, size: float) -> float:
    return size * sum(map(_ems, text))


def printable(text: str) -> str:
    """The text on one line, without the control characters that XML forbids."""
    kept = (c if unicodedata.category(c) not in ("Cc", "Cs", "Cn") else " " for c in text)
    return " ".join(word for word in "".join(kept).split(" ") if word)


def wrap(text: str, size: float, width: float, most_lines: int) -> list[str]:
    """Lines no wider than `width`, broken at spaces where there are any, and cut with "…"."""
    lines: list[str] = []
    rest = printable(text)
    while rest:
        fits = _fitting(rest, size, width)
        if fits < len(rest) and len(lines) == most_lines - 1:
            return [*lines, rest[: _fitting(rest, size, width - size)].rstrip() + "…"]
        if fits < len(rest) and (space := rest.rfind(" ", 0, fits + 1)) > 0:
            fits = space
        lines.append(rest[:fits])
        rest = rest[fits:].lstrip(" ")
    return lines


def _fitting(text: str, size: float, width: float) -> int:
    """How many characters fit, and at least one."""
    for count, character in enumerate(text):
        width -= size * _ems(character)
        if width < 0:
            return max(count, 1)
    return len(text)


def symbol_markup(symbol: Symbol, size: float, after: str = "") -> str:
    # dy, since Firefox ignores baseline-shift.
    drop = round(0.2 * size, 1) if symbol.subscript else 0
    style = "italic" if symbol.italic else "normal"
    markup = f'<tspan font-style="{style}">{xml_text(symbol.base)}</tspan>'
    if symbol.subscript:
        markup += (
            f'<tspan dy="{drop}" font-size="{0.72 * size:.1f}">{xml_text(symbol.subscript)}</tspan>'
        )
    if after:
        markup += f'<tspan dx="9" dy="{-drop}">{xml_text(after)}</tspan>'
    return markup


def xml_text(text: str) -> str:
    return escape(printable(text))
