"""Describes a definition in words and as a tree, for the method's page and version comparisons."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from budgets.charts.colours import input_colours
from budgets.charts.fishbone import Outline, outline_tree
from budgets.domain.batch_limits import RANGES, BatchLimits
from budgets.domain.definition import MEAN_FORMULAS, AnalyteSum, Definition, Line, Symbol
from budgets.domain.entries import entry_key, look_up
from budgets.domain.fields import Field, Kind, Level
from labunc.metrology import Coverage, Limits, Node
from labunc.metrology.conformity import RULE_NAMES
from labunc.metrology.document import PROPORTIONAL
from labunc.metrology.statement import figure, with_unit
from labunc.metrology.sums import BELOW_LOQ_RULES

WHEN_ASKED = {
    Level.METHOD: "Once, in the method",
    Level.RUN: "With each run",
    Level.DETERMINATION: "For each determination",
}
DIGITS = 15  # a stored figure is shown whole, or two versions could differ unseen


@dataclass(frozen=True)
class MethodEntry:
    """What the method says of one field: `texts` pairs analytes ("" for all) with their entry."""

    field: Field
    texts: tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class SymbolDescription:
    symbol: Symbol
    colour: str
    answers: tuple[MethodEntry, ...]
    defaults: tuple[MethodEntry, ...]  # what applies where nothing is entered
    per_run: tuple[Field, ...]
    per_determination: tuple[Field, ...]
    lacking: tuple[str, ...]  # what only the method is asked for, and does not hold


@dataclass(frozen=True)
class Comparison:
    """One statement of two versions."""

    part: str
    subject: str
    before: str
    after: str

    @property
    def differs(self) -> bool:
        return self.before != self.after


def tree_of(definition: Definition) -> Node:
    outlines = {name: Outline(label) for name, label in definition.labels.items()}
    for symbol in definition.symbols:
        rows = definition.entries.get(entry_key(symbol.name, "components"), ())
        stated = [row["label"] for row in rows if "label" in row]
        outlines[symbol.name] = Outline(symbol.title, symbol.source, stated or symbol.kind.effects)
    return outline_tree(definition.equation, outlines)


def describe_symbols(definition: Definition) -> list[SymbolDescription]:
    colours = input_colours((symbol.name, symbol.source) for symbol in definition.symbols)
    return [
        SymbolDescription(
            symbol,
            colours[symbol.name],
            tuple(_answers(definition, symbol)),
            tuple(_defaults(definition, symbol)),
            _asked_at(symbol, Level.RUN),
            _asked_at(symbol, Level.DETERMINATION),
            tuple(_lacking(definition, symbol)),
        )
        for symbol in definition.symbols
    ]


def _asked_at(symbol: Symbol, level: Level) -> tuple[Field, ...]:
    return tuple(
        asked
        for asked in symbol.fields.values()
        if asked.level is level and (not asked.advanced or asked.name in symbol.levels)
    )


def _lacking(definition: Definition, symbol: Symbol) -> Iterator[str]:
    def entry(name: str, analyte: str) -> Any:
        found = look_up({Level.METHOD: definition.entries}, symbol.name, name, analyte)
        return found.value if found else None

    def needed(analyte: str) -> tuple[str, ...]:
        names = ("stated_percent", "stated_u", "stated_value")
        stated = any(name in symbol.levels or entry(name, analyte) is not None for name in names)
        of_study = symbol.kind.study_needs if symbol.as_in_study and not stated else ()
        return (*symbol.kind.needed(lambda name: entry(name, analyte), stated), *of_study)

    needs = {analyte: needed(analyte) for analyte in definition.lines_of}
    for asked in symbol.fields.values():
        without = [
            analyte
            for analyte, names in needs.items()
            if asked.level is Level.METHOD
            and asked.name in names
            and entry(asked.name, analyte) is None
        ]
        if len(without) == len(definition.analytes):
            yield asked.label
        elif without:
            yield f"{asked.label} for {', '.join(without)}"


def _answers(definition: Definition, symbol: Symbol) -> Iterator[MethodEntry]:
    for asked in symbol.fields.values():
        analytes: dict[str, list[str]] = {}
        texts = []
        for analyte in ("", *definition.lines_of):
            entry = definition.entries.get(entry_key(symbol.name, asked.name, analyte))
            if entry is not None and analyte:
                analytes.setdefault(_entry_text(asked, entry), []).append(analyte)
            elif entry is not None:
                texts.append(("", _entry_text(asked, entry)))
        texts += [(", ".join(names), text) for text, names in analytes.items()]
        if texts:
            yield MethodEntry(asked, tuple(texts))


def _defaults(definition: Definition, symbol: Symbol) -> Iterator[MethodEntry]:
    for asked in symbol.fields.values():
        if asked.default and entry_key(symbol.name, asked.name) not in definition.entries:
            yield MethodEntry(asked, (("", _entry_text(asked, asked.default)),))


def _entry_text(asked: Field, entry: Any) -> str:
    if asked.kind is Kind.TABLE and isinstance(entry, list):
        return "; ".join(
            ", ".join(
                _cell_text(part, row[part.name]) for part in asked.columns if part.name in row
            )
            for row in entry
        )
    if isinstance(entry, str):
        return dict(asked.choices).get(entry, entry)
    numbers = entry if isinstance(entry, list) else [entry]
    return with_unit("; ".join(figure(number, DIGITS) for number in numbers), asked.unit)


def _cell_text(column: Field, cell: object) -> str:
    """Format a table cell, putting its column's label before a number."""
    text = _entry_text(column, cell)
    return f"{column.label_alone or column.label} {text}" if column.kind is Kind.NUMBER else text


def coverage_rule_text(coverage: Coverage) -> str:
    if coverage.probability is None:
        return f"k = {figure(coverage.k, DIGITS)}"
    return f"{figure(100 * coverage.probability, 12)} %, with k from Student's t"


def sum_text(one: AnalyteSum, unit: str) -> str:
    top, bottom = (
        " + ".join(
            f"{figure(factor, DIGITS)} × " * (factor != 1) + name for name, factor in side.items()
        )
        for side in (one.parts, one.over)
    )
    low = f"a part below the LOQ counts {BELOW_LOQ_RULES[one.below_loq][0]}"
    limits = limits_text(one.limits, "" if bottom else unit)
    return "; ".join(filter(None, (f"({top}) / ({bottom})" if bottom else top, low, limits)))


def mean_formula_text(definition: Definition) -> str:
    if definition.total:
        low = BELOW_LOQ_RULES[definition.total][0]
        return f"None: they are items, and their total is reported. Those below the LOQ count {low}"
    return MEAN_FORMULAS.labunc if definition.pools_means else MEAN_FORMULAS.study


def batch_limits_text(limits: BatchLimits) -> list[str]:
    ranges = [
        f"{label}: {' to '.join(map(figure, limits.range_of(name)))} %"
        for name, label in RANGES.items()
    ]
    return [
        *ranges,
        f"Standards read back within {figure(limits.standard)} %",
        f"Duplicates and dilutions agree within {figure(limits.agreement)} %",
    ]


def limits_text(limits: Limits | None, unit: str) -> str:
    if limits is None:
        return ""
    text = f"{_span(limits.lower, limits.upper, unit)}, by {RULE_NAMES[limits.rule]}"
    text += f" at {figure(100 * limits.probability, 12)} %" if limits.probability else ""
    return text + ", from u at the limit" * (limits.uncertainty == PROPORTIONAL)


def _span(low: float | None, high: float | None, unit: str) -> str:
    ends = [
        f"{word} {figure(end, DIGITS)}"
        for word, end in (("from", low), ("up to", high))
        if end is not None
    ]
    return with_unit(" ".join(ends), unit) if ends else ""


def _line_text(line: Line, unit: str) -> str:
    span = _span(line.low, line.high, unit)
    standards = "; ".join(figure(level, DIGITS) for level in line.standards)
    parts = (line.name, span, standards and f"standards {with_unit(standards, unit)}")
    return ", ".join(filter(None, parts))


def compare(before: Definition, after: Definition) -> list[Comparison]:
    """List every statement that either version makes, part by part."""
    old, new = dict(_statements(before)), dict(_statements(after))
    keys = list({**new, **old})
    parts = list(dict.fromkeys(part for part, _ in keys))
    keys.sort(key=lambda key: parts.index(key[0]))
    rows = (Comparison(*key, old.get(key, ""), new.get(key, "")) for key in keys)
    return [row for row in rows if row.before or row.after]


def _statements(definition: Definition) -> Iterator[tuple[tuple[str, str], str]]:
    steps = (f"{number}. {step}" for number, step in enumerate(definition.steps, start=1))
    pairs = (f"r({c.a}, {c.b}) = {figure(c.r, DIGITS)}" for c in definition.correlations)
    whole = {
        "Measurand": definition.measurand,
        "Reference": definition.reference,
        "Procedure": "\n".join(steps),
        "Equation": definition.equation,
        "Unit": definition.unit,
        **{f"Label of {name}": label for name, label in definition.labels.items()},
        "Coverage": coverage_rule_text(definition.coverage),
        "Correlations": "\n".join(pairs),
        "Mean of determinations": mean_formula_text(definition),
        "Limits of a batch": "\n".join(batch_limits_text(definition.batch_limits)),
    }
    yield from ((("The method", subject), text) for subject, text in whole.items())
    for symbol in definition.symbols:
        part = f"Symbol {symbol.name}"
        yield (part, "Label"), symbol.label
        yield (part, "Source"), symbol.kind.label
        yield (part, "Formula"), symbol.formula_name
        yield (part, "Unit"), symbol.input_unit
        for answer in _answers(definition, symbol):
            texts = (f"{whose}: {text}" if whose else text for whose, text in answer.texts)
            yield (part, answer.field.label), "\n".join(texts)
        yield (part, "Asked"), "\n".join(_when_asked(symbol))
    unit = definition.calibration.unit if definition.calibration else ""
    for analyte in definition.analytes:
        part = f"Analyte {analyte.name}"
        yield (part, "Lines"), "\n".join(_line_text(line, unit) for line in analyte.lines)
        yield (part, "Limits"), limits_text(analyte.limits, definition.unit)
    for one in definition.sums:
        yield ("Sums and ratios", one.name), sum_text(one, definition.unit)


def _when_asked(symbol: Symbol) -> Iterator[str]:
    moved = {*symbol.levels, *symbol.per_analyte}
    fields = [
        asked for asked in symbol.fields.values() if not asked.advanced or asked.name in moved
    ]
    fields.sort(key=lambda asked: list(Level).index(asked.level))
    for level, group in groupby(fields, lambda asked: asked.level):
        labels = (f"{one.label} (by analyte)" if one.per_analyte else one.label for one in group)
        yield f"{WHEN_ASKED[level]}: {', '.join(labels)}"
