"""Carrying what was entered across a change of a method, and saying what cannot be carried."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from budgets.domain.definition import AnalyteSum, Definition, Symbol
from budgets.domain.entries import Entries, entry_key, split_key
from budgets.domain.fields import OWN_UNIT, Field, Kind
from labunc.errors import Invalid
from labunc.metrology import Correlation, parse_unit

Names = Mapping[str, str]  # new names by old ones


def with_new_names(
    entries: Entries, symbols: Names, analytes: Names | None = None
) -> dict[str, Any]:
    moved = {}
    for key in entries:
        symbol, name, analyte = split_key(key)
        # What a removed symbol left behind must not pass to the one that now takes its name.
        if symbol in symbols or symbol not in symbols.values():
            whose = (analytes or {}).get(analyte, analyte)
            moved[entry_key(symbols.get(symbol, symbol), name, whose)] = entries[key]
    return moved


@dataclass(frozen=True)
class RunUsage:
    """What the runs of a version hold: the keys of their entries, and the lines that were read."""

    keys: Collection[str] = ()
    lines: Collection[str] = ()


@dataclass(frozen=True)
class Change:
    """An edit of a definition. `wanted` has the new structure, and still the old entries."""

    before: Definition
    wanted: Definition
    symbols: Names = field(default_factory=dict)
    analytes: Names = field(default_factory=dict)

    @property
    def after(self) -> Definition:
        entries = {k: v for k, v in self.wanted.entries.items() if self._fits(k, v)}
        return replace(
            self.wanted,
            entries=with_new_names(entries, self.symbols, self.analytes),
            sums=tuple(self._with_new_analytes(one) for one in self.wanted.sums),
            correlations=tuple(
                Correlation(self._name(pair.a), self._name(pair.b), pair.r)
                for pair in self.wanted.correlations
                if self._successor(pair.a) and self._successor(pair.b)
            ),
        )

    def consequences(self, runs: RunUsage) -> list[str]:
        """List what the change drops or reinterprets, for the user to accept."""
        return [*self._dropped(), *self._unit_changes(runs), *self._unused_in(runs)]

    def _with_new_analytes(self, found: AnalyteSum) -> AnalyteSum:
        parts, over = (
            {self.analytes.get(name, name): factor for name, factor in side.items()}
            for side in (found.parts, found.over)
        )
        return replace(found, parts=parts, over=over)

    def _name(self, symbol: str) -> str:
        return self.symbols.get(symbol, symbol)

    def _successor(self, symbol: str) -> Symbol | None:
        return next((new for new in self.wanted.symbols if new.name == self._name(symbol)), None)

    def _field_after(self, key: str, analytes: Names) -> Field | None:
        symbol, name, analyte = split_key(key)
        successor = self._successor(symbol)
        if analyte and analytes.get(analyte, analyte) not in self.wanted.lines_of:
            return None
        return successor.fields.get(name) if successor else None

    def _fits(self, key: str, value: Any) -> bool:
        asked = self._field_after(key, self.analytes)
        if asked is None or asked.kind is not self.before.question(key).field.kind:
            return False
        try:
            asked.clean(value)
        except Invalid:
            return False
        return True

    def _dropped(self) -> Iterator[str]:
        lost = [key for key, value in self.wanted.entries.items() if not self._fits(key, value)]
        for symbol, fields in self._by_symbol(lost).items():
            yield f"What the method holds for {symbol} is dropped: {fields}."
        for pair in self.wanted.correlations:
            if not (self._successor(pair.a) and self._successor(pair.b)):
                yield f"The correlation of {pair.a} and {pair.b} is dropped."

    def _unit_changes(self, runs: RunUsage) -> Iterator[str]:
        """Warn of figures that keep their digits while their unit or analyte changes."""
        held = {split_key(key)[:2] for key in (*self.wanted.entries, *runs.keys)}
        for old in self.before.symbols:
            new = self._successor(old.name)
            if not new or parse_unit(old.input_unit) == parse_unit(new.input_unit):
                continue
            figures = any(
                (old.name, asked.name) in held and _has_own_unit(asked)
                for asked in new.kind.all_fields
            )
            if figures or (old.source == "calibration" and self._has_concentrations(runs)):
                yield _not_converted(f"entered for {new.name}", old.input_unit, new.input_unit)
        limited = any(analyte.limits for analyte in self.wanted.analytes)
        if limited and parse_unit(self.before.unit) != parse_unit(self.wanted.unit):
            yield _not_converted("of the limits", self.before.unit, self.wanted.unit)
        for before, after in self.analytes.items():
            if any(split_key(key)[2] == before for key in self.wanted.entries):
                yield f"What the method holds for {before} will apply to {after}."

    def _has_concentrations(self, runs: RunUsage) -> bool:
        lines = (line for analyte in self.wanted.analytes for line in analyte.lines)
        return bool(runs.lines) or any(line.standards or line.low or line.high for line in lines)

    def _unused_in(self, runs: RunUsage) -> Iterator[str]:
        unchanged = Change(self.before, self.before)
        unused = [
            key
            for key in sorted(runs.keys)
            if unchanged._field_after(key, {}) and not self._field_after(key, {})
        ]
        for symbol, fields in self._by_symbol(unused).items():
            yield f"What this version's runs hold for {symbol} is no longer used: {fields}."
        lines = self.before.lines.keys() - self.wanted.lines.keys()
        if unread := sorted(lines.intersection(runs.lines)):
            yield f"This version's runs have readings of {', '.join(unread)}, no longer used."

    def _by_symbol(self, keys: list[str]) -> dict[str, str]:
        fields: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
        for question in map(self.before.question, keys):
            fields[question.symbol.name][question.field.label] += filter(None, [question.analyte])
        return {
            symbol: ", ".join(
                f'"{label}" of {", ".join(analytes)}' if analytes else f'"{label}"'
                for label, analytes in labels.items()
            )
            for symbol, labels in fields.items()
        }


def _has_own_unit(asked: Field) -> bool:
    parts = asked.columns if asked.kind is Kind.TABLE else (asked,)
    return any(OWN_UNIT in part.unit for part in parts)


def _not_converted(which: str, before: str, after: str) -> str:
    return (
        f"The figures {which} are not converted: they keep their digits, "
        f"and their unit changes from {before or 'none'} to {after or 'none'}."
    )
