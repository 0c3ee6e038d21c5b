"""The columns of a grid, and how their cells are read."""

import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from labunc.errors import Invalid
from labunc.storable_text import UNSTORABLE
from labunc.tables import Answers
from labunc.tables.dates import date_order, parse_date
from labunc.tables.numbers import (
    decimal_mark,
    decimal_question,
    doubtful_mark,
    is_number,
    parse_number,
    parse_numbers,
)
from labunc.wording import quoted

MAX_TEXT = 20_000
NEAR = 10  # the two readings of 1.234 are a thousand apart

_WORD_BREAK = re.compile(r",?[\s;]+")


@dataclass(frozen=True)
class Column:
    name: str
    label: str
    kind: Literal["text", "number", "numbers", "date", "choice"] = "text"
    unit: str = ""
    choices: Sequence[tuple[str, str]] = ()  # key and label; either may be pasted
    suggestions: Sequence[str] = ()
    required: bool = False
    read_only: bool = False
    group: str = ""  # a heading above neighbouring columns
    placeholder: str = ""  # what an empty cell stands for
    help: str = ""
    width: int = 0  # in characters; 0 suits the kind

    @property
    def heading(self) -> str:
        label = f"{self.group} {self.label}".strip()
        return f"{label} ({self.unit})" if self.unit else label


class ColumnReader:
    """Reads cells by what their column shows of the typist's conventions."""

    def __init__(
        self, column: Column, cells: Sequence[object], answers: Answers, grid_mark: str | None
    ) -> None:
        self.column = column
        self.answers = answers
        words = _number_words(column, cells)
        self.mark = decimal_mark(words) or grid_mark
        self.thousands = {
            mark
            for mark, other in (".,", ",.")
            if any(
                mark in word and (other in word or word.count(mark) > 1) and is_number(word)
                for word in words
            )
        }
        stored = [
            abs(number)
            for cell in (cells if words else ())
            for number in (cell if isinstance(cell, list) else [cell])
            if isinstance(number, float)
        ]
        self._span = (min(stored), max(stored)) if stored else None
        texts = (cell for cell in cells if isinstance(cell, str))
        self.order = (date_order(texts) or answers.dates) if column.kind == "date" else None

    @classmethod
    def each(
        cls, columns: Sequence[Column], rows: Sequence[Mapping[str, object]], answers: Answers
    ) -> Iterator[tuple[Column, "ColumnReader"]]:
        cells = [(column, [row.get(column.name) for row in rows]) for column in columns]
        grid_mark = decimal_mark(word for pair in cells for word in _number_words(*pair))
        return ((column, cls(column, own, answers, grid_mark)) for column, own in cells)

    def read(self, cell: object) -> Any:
        kind = self.column.kind
        if isinstance(cell, str):
            cell = cell.strip()
        if cell in (None, "", []):
            if self.column.required:
                raise Invalid("This is needed.")
            return {"text": "", "numbers": []}.get(kind)
        if kind == "number" and not isinstance(cell, str):
            return _stored_number(cell)
        if kind == "numbers" and isinstance(cell, list):
            return [_stored_number(number) for number in cell]
        text = str(cell)
        if len(text) > MAX_TEXT:
            raise Invalid(f"At most {MAX_TEXT:,} characters fit in a cell.")
        if UNSTORABLE.search(text):
            raise Invalid("The cell holds a character that cannot be stored. Type it again.")
        match kind:
            case "number":
                return parse_number(text, self._decimal([text]))
            case "numbers":
                return parse_numbers(text, self._decimal(_WORD_BREAK.split(text)))
            case "date":
                return parse_date(text, self.order)
            case "choice":
                return self._choice(text)
        return text

    def _decimal(self, words: list[str]) -> str | None:
        """The decimal mark for the likes of `1,234`.

        People mix points and commas, and the wrong guess is out by a thousand. So a mark parts
        thousands only if another cell uses it for that, or if the user has said so.
        """
        doubtful = {mark: word for word in words if (mark := doubtful_mark(word))}
        if len(doubtful) > 1 and not self.answers.decimal:
            raise decimal_question(doubtful[","])
        for mark, word in doubtful.items():
            if mark in self.thousands:
                return "." if mark == "," else ","
            if mark == (self.mark or ".") and len(doubtful) == 1:
                return mark
            if not self.answers.decimal:
                if mark == "." and self._is_like_the_stored(word):
                    return mark
                raise decimal_question(word)
        return self.answers.decimal

    def _is_like_the_stored(self, word: str) -> bool:
        """Whether only a decimal point puts this number near those stored, which show a point."""
        if not self._span:
            return False
        (low, high), small = self._span, abs(parse_number(word, "."))
        return low / NEAR <= small <= high * NEAR < abs(parse_number(word, ","))

    def _choice(self, text: str) -> str:
        choices = self.column.choices
        if text in dict(choices):
            return text
        for key, label in choices:
            if text.casefold() in (key.casefold(), label.casefold()):
                return key
        labels = ", ".join(label for _, label in choices[:12])
        raise Invalid(f"{quoted(text)} is not on the list. Choose from: {labels}.")


def _number_words(column: Column, cells: Sequence[object]) -> list[str]:
    texts = [cell for cell in cells if isinstance(cell, str)]
    if column.kind == "numbers":
        return [word for text in texts for word in _WORD_BREAK.split(text[:MAX_TEXT])]
    return texts if column.kind == "number" else []


def _stored_number(cell: object) -> float:
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        if abs(cell) <= sys.float_info.max:
            return float(cell)
        raise Invalid("This is too large a number. Check its exponent.")
    raise Invalid("A number is needed here.")
