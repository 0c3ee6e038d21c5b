"""Splits a line of an equation into names, numbers and operators, as typed or pasted."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

FROM_SUPERSCRIPT = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")

_OPERATORS = {
    **{sign: sign for sign in "+-*/^()="},
    **dict.fromkeys("−–", "-"),
    **dict.fromkeys("×·⋅∙∗", "*"),
    **dict.fromkeys("÷∕", "/"),
    "**": "^",
}
_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_SUPERSCRIPT = re.compile("⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")


@dataclass(frozen=True)
class Token:
    kind: str  # name, number, superscript, unknown, end, or the operator in ASCII
    text: str
    column: int


def _starts_name(character: str) -> bool:
    # The increment sign is what many keyboards give for a capital delta.
    return character.isalpha() or character in "_∆"


def _continues_name(character: str) -> bool:
    return (
        _starts_name(character)
        or character in "₀₁₂₃₄₅₆₇₈₉'′″"
        or unicodedata.category(character) in ("Nd", "Mn", "Mc")
    )


@lru_cache(maxsize=4096)
def is_name(text: str) -> bool:
    return bool(text) and _starts_name(text[0]) and all(map(_continues_name, text))


def tokens_of(line: str) -> list[Token]:
    tokens, start = [], 0
    while start < len(line):
        kind, text = _token_at(line, start)
        if not text.isspace():
            plain = text.translate(FROM_SUPERSCRIPT) if kind == "superscript" else text
            tokens.append(Token(kind, plain, start + 1))
        start += len(text)
    return [*tokens, Token("end", "", len(line) + 1)]


def _token_at(line: str, start: int) -> tuple[str, str]:
    if _starts_name(line[start]):
        end = start + 1
        while end < len(line) and _continues_name(line[end]):
            end += 1
        return "name", line[start:end]
    for kind, pattern in (("number", _NUMBER), ("superscript", _SUPERSCRIPT)):
        if match := pattern.match(line, start):
            return kind, match[0]
    text = "**" if line.startswith("**", start) else line[start]
    return _OPERATORS.get(text, "unknown"), text
