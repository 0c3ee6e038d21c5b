"""Checks on the single fields of a document, each naming the key that it refuses."""

import datetime
import math
from collections.abc import Collection, Iterable, Mapping
from numbers import Real
from typing import Any, TypeVar

from labunc.errors import Invalid
from labunc.wording import did_you_mean, quoted

MAX_TEXT = 10_000
# Welch-Satterthwaite takes fourth powers, and none of them may overflow.
LARGEST = 1e70

Part = TypeVar("Part")


def changed(part: Part, **checked: Any) -> Part:
    """A copy of a frozen part with other values. Unlike `replace`, it checks nothing again."""
    other = object.__new__(type(part))
    vars(other).update(vars(part), **checked)
    return other


def number(value: Any, key: str) -> float:
    if type(value) is not float and (type(value) is bool or not issubclass(type(value), Real)):
        hint = " Write it without quotes, with a decimal point." if isinstance(value, str) else ""
        raise Invalid(f'"{key}" must be a number, not {quoted(value)}.{hint}', key)
    if not -LARGEST <= value <= LARGEST:
        raise Invalid(f'"{key}" must be a finite number between -1e70 and 1e70.', key)
    return float(value)


def not_negative(value: Any, key: str) -> float:
    checked = number(value, key)
    if checked < 0:
        raise Invalid(f'"{key}" cannot be negative, but is {checked:g}.', key)
    return checked


def positive(value: Any, key: str) -> float:
    checked = number(value, key)
    if checked <= 0:
        raise Invalid(f'"{key}" must be above zero, but is {checked:g}.', key)
    return checked


def probability(value: Any, key: str = "probability") -> float:
    checked = number(value, key)
    if not 1e-9 <= checked <= 1 - 1e-9:
        hint = f" Did you mean {checked / 100:g}?" if 1 < checked < 100 else ""
        raise Invalid(f'"{key}" must lie between 0 and 1, but is {checked:g}.{hint}', key)
    return checked


def degrees_of_freedom(value: Any) -> float | None:
    """Check degrees of freedom. None stands for infinitely many, as in JSON."""
    if value is None or (isinstance(value, float) and value == math.inf):
        return None
    checked = number(value, "dof")
    if checked < 0.5:
        raise Invalid(
            f'"dof" must be at least 0.5, but is {checked:g}. Leave it out for infinitely many.',
            "dof",
        )
    return checked


def text(value: Any, key: str, longest: int = MAX_TEXT) -> str:
    if not isinstance(value, str):
        raise Invalid(f'"{key}" must be text in quotes, not {quoted(value)}.', key)
    if len(value) > longest:
        raise Invalid(f'"{key}" is longer than the limit of {longest:,} characters.', key)
    if "\0" in value or not (value.isascii() or _is_unicode(value)):
        raise Invalid(f'"{key}" holds a character that is not text. Type it again.', key)
    return value


def _is_unicode(value: str) -> bool:
    try:
        value.encode()
    except UnicodeEncodeError:
        return False
    return True


def flag(value: Any, key: str) -> None:
    if not isinstance(value, bool):
        raise Invalid(f'"{key}" must be true or false, without quotes.', key)


def choice(value: Any, key: str, choices: Collection[str]) -> str:
    if text(value, key) not in choices:
        raise Invalid(
            f'"{key}" cannot be {quoted(value)}.{did_you_mean(value, choices)} '
            f"Choose from {', '.join(choices)}.",
            key,
        )
    return str(value)


def day(value: Any, key: str) -> datetime.date | None:
    if isinstance(value, datetime.datetime):
        return value.date()
    if value is None or isinstance(value, datetime.date):
        return value
    try:
        return datetime.date.fromisoformat(value)
    except (TypeError, ValueError):
        raise Invalid(
            f'"{key}" must be a date such as "2025-03-31", not {quoted(value)}.', key
        ) from None


def sequence(values: Any, key: str, most: int) -> tuple[Any, ...]:
    if not isinstance(values, (tuple, list)) and (
        isinstance(values, str | bytes | Mapping) or not isinstance(values, Iterable)
    ):
        raise Invalid(f'"{key}" must be a list, not {quoted(values)}.', key)
    values = tuple(values)
    if len(values) > most:
        raise Invalid(f'"{key}" has {len(values):,} entries; the limit is {most:,}.', key)
    return values


def parts(values: Any, key: str, kind: type[Part], most: int) -> tuple[Part, ...]:
    checked = sequence(values, key, most)
    for value in checked:
        if not isinstance(value, kind):
            raise Invalid(f'"{key}" must hold {kind.__name__} objects.', key)
    return checked


def text_map(values: Any, key: str) -> tuple[tuple[str, str], ...]:
    """A mapping, or its pairs, as pairs: a frozen document holds nothing that can change."""
    pairs = tuple(values.items()) if isinstance(values, Mapping) else values
    if not isinstance(pairs, tuple) or not all(
        isinstance(pair, tuple) and len(pair) == 2 for pair in pairs
    ):
        raise Invalid(f'"{key}" must be an object of names and texts.', key)
    for name, value in sequence(pairs, key, 1000):
        text(value, text(name, key))
    return pairs
