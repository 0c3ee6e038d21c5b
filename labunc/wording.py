"""Phrases that messages have in common."""

import difflib
from collections.abc import Iterable, Mapping, Sequence


def quoted(value: object) -> str:
    """A user's value as a message shows it: short, and in the words of JSON."""
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    if isinstance(value, Mapping):
        return "an object"
    if isinstance(value, list | tuple):
        return "a list"
    shown = str(value).encode("utf-8", "replace").decode()
    shown = shown if len(shown) <= 40 else shown[:39] + "…"
    return f'"{shown}"' if isinstance(value, str) else shown


def did_you_mean(word: str, known: Iterable[str]) -> str:
    by_case = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(word[:100].casefold(), by_case, n=1)
    return f' Did you mean "{by_case[close[0]]}"?' if close else ""


def all_of(names: Iterable[str]) -> str:
    """Join all the names: "Al, Cu and Pb"."""
    *first, last = names
    return f"{', '.join(first)} and {last}" if first else last


def first_of(things: Sequence[object], most: int) -> str:
    """Join the first names and count the rest: "Al, Cu and 14 more"."""
    named = ", ".join(map(str, things[:most]))
    return f"{named} and {len(things) - most:,} more" if len(things) > most else named


def some_of(names: Iterable[str]) -> str:
    """Join the first six distinct names, or all seven: "and 1 more" would save nothing."""
    distinct = list(dict.fromkeys(names))
    return first_of(distinct, 7 if len(distinct) == 7 else 6)
