"""Entries: the answers to a method's fields, kept by method version, run and determination.

A key is `SYMBOL.FIELD`, or `SYMBOL.FIELD@ANALYTE` for one analyte: `m.mass`, `R.spiked@Al`.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from budgets.domain.fields import Level

Entries = Mapping[str, Any]

_NARROWEST_FIRST = (Level.DETERMINATION, Level.RUN, Level.METHOD)


def entry_key(symbol: str, field: str, analyte: str = "") -> str:
    return f"{symbol}.{field}@{analyte}" if analyte else f"{symbol}.{field}"


def split_key(key: str) -> tuple[str, str, str]:
    head, _, analyte = key.partition("@")
    symbol, _, field = head.partition(".")
    return symbol, field, analyte


@dataclass(frozen=True)
class FoundEntry:
    value: Any
    level: Level
    for_analyte: bool


def look_up(
    layers: Mapping[Level, Entries], symbol: str, field: str, analyte: str
) -> FoundEntry | None:
    """Find an entry. The narrowest level wins; within a level, the analyte's own entry does."""
    own, general = entry_key(symbol, field, analyte), entry_key(symbol, field)
    for level in _NARROWEST_FIRST:
        entries = layers.get(level, ())
        if own in entries or general in entries:
            key = own if own in entries else general
            return FoundEntry(layers[level][key], level, key != general)
    return None
