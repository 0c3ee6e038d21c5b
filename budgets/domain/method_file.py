"""A definition as JSON: what a method version stores, and a template or method file holds."""

import dataclasses
import json
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

from budgets.domain.batch_limits import LIMIT_FIELDS, BatchLimits
from budgets.domain.definition import Analyte, AnalyteSum, Definition, Line, Symbol
from budgets.domain.fields import Field, Kind, Level, Sign, clean_record, clean_text
from budgets.domain.source_type import LABUNC, STUDY
from budgets.domain.sources import SOURCES
from labunc.errors import Invalid, within
from labunc.metrology.document import Correlation, Coverage, Limits
from labunc.metrology.equation import parse_equation
from labunc.metrology.reading import parse_json
from labunc.metrology.sums import AS_FOUND, BELOW_LOQ_RULES
from labunc.metrology.units import parse_unit
from labunc.wording import did_you_mean

FORMAT = 1
MAX_ANALYTES = 200
MAX_LINES = 10
MAX_SYMBOLS = 100
MAX_SUMS = 50
MAX_STEPS = 50
MAX_NAME = 100
MAX_FILE_BYTES = 2_000_000

LINE_FIELDS = (
    Field("name", "Line", Kind.TEXT, required=True),
    Field("low", "Range from"),
    Field("high", "Range to"),
    Field("standards", "Standards", Kind.NUMBERS, sign=Sign.NOT_NEGATIVE),
)
_LEVEL = Field("level", "Level", Kind.CHOICE, choices=tuple((level, level) for level in Level))

BELOW_LOQ_RULE = Field(
    "below_loq",
    "A part below the LOQ counts",
    Kind.CHOICE,
    choices=tuple((key, words) for key, (words, _) in BELOW_LOQ_RULES.items()),
)
_FACTOR = Field("factor", "Factor")
_FORMULAS = Field("formulas", "Formulas", Kind.CHOICE, choices=((LABUNC, LABUNC), (STUDY, STUDY)))

Part = TypeVar("Part")


def read_definition(content: object) -> Definition:
    """Check a definition's JSON. A problem's place is its path, such as `symbols.2.unit`."""
    raw = _object(content, Definition, also=("format",))
    if raw.get("format", FORMAT) != FORMAT:
        raise Invalid(
            f"This method has format {raw['format']!s:.20}, and this labunc reads format {FORMAT}. "
            "Upgrade labunc.",
            "format",
        )
    if not isinstance(raw.get("equation"), str):
        raise Invalid("A method needs its equation, as text.", "equation")
    formulas = _at(raw, "formulas", _FORMULAS.clean, "") or ""
    coverage = Coverage(probability=0.95) if formulas == LABUNC else Coverage()
    definition = Definition(
        equation=raw["equation"],
        symbols=_each(raw, "symbols", lambda part: _symbol(part, formulas), MAX_SYMBOLS),
        analytes=_each(raw, "analytes", _analyte, MAX_ANALYTES),
        unit=_at(raw, "unit", _unit, ""),
        measurand=_at(raw, "measurand", clean_text, ""),
        steps=_each(raw, "steps", clean_text, MAX_STEPS),
        reference=_at(raw, "reference", clean_text, ""),
        labels=_at(raw, "labels", lambda labels: _map(labels, clean_text), {}),
        coverage=_at(raw, "coverage", lambda part: _built(Coverage, part), coverage),
        correlations=_each(raw, "correlations", lambda part: _built(Correlation, part), 500),
        formulas=formulas,
        mean_formula=_at(raw, "mean_formula", _FORMULAS.clean, "") or "",
        batch=_at(raw, "batch", _batch_limits, None),
        sums=_each(raw, "sums", _sum, MAX_SUMS),
        total=_at(raw, "total", BELOW_LOQ_RULE.clean, "") or "",
    )
    _check_symbols(definition)
    _check_analytes(definition)
    entries: dict[str, Any] = _at(
        raw, "entries", lambda given: definition.clean_entries(_mapping(given)), {}
    )
    return dataclasses.replace(definition, entries=entries)


def definition_json(definition: Definition) -> dict[str, Any]:
    return {"format": FORMAT, **_plain(definition)}


def method_file(name: str, definition: Definition) -> bytes:
    content = {"name": name, **definition_json(definition)}
    return (json.dumps(content, ensure_ascii=False, indent=2) + "\n").encode()


def read_method_file(content: bytes) -> tuple[str, dict[str, Any]]:
    """The method's name, which a file may lack, and its definition's JSON."""
    if len(content) > MAX_FILE_BYTES:
        raise Invalid(f"A method file is at most {MAX_FILE_BYTES // 10**6} MB. This one is larger.")
    raw = parse_json(content, "method file")
    if not isinstance(raw, Mapping) or "equation" not in raw:
        raise Invalid("This is not a method file. Export one from a method's page.")
    if "inputs" in raw:
        raise Invalid("This is a budget document, not a method file. Open it in the calculator.")
    # Not even a message could quote such a character.
    if re.search(r"\\u0000|[\ud800-\udfff]", json.dumps(raw, ensure_ascii=False)):
        raise Invalid("The method file holds a character that cannot be stored. Export it again.")
    name = _at(raw, "name", clean_text, "")
    return name, {key: part for key, part in raw.items() if key not in ("name", "about")}


def _keys(kind: Any) -> list[str]:
    """The fields of a dataclass that a file holds. The others follow from them."""
    return [field.name for field in dataclasses.fields(kind) if field.compare]


def _plain(value: Any) -> Any:
    if dataclasses.is_dataclass(value):
        parts = {name: _plain(getattr(value, name)) for name in _keys(value)}
        return {name: part for name, part in parts.items() if part not in (None, "", [], {})}
    if isinstance(value, Mapping):
        return {key: _plain(part) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(part) for part in value]
    return value.value if isinstance(value, Level) else value


def _symbol(content: object, formulas: str) -> Symbol:
    raw = _object(content, Symbol)
    source = _at(raw, "source", clean_text, "")
    if source not in SOURCES:
        raise Invalid(
            f'"{source}" is not a source.{did_you_mean(source, SOURCES)} '
            f"Choose from {', '.join(SOURCES)}.",
            "source",
        )
    formula = _at(raw, "formula", _FORMULAS.clean, "") or ""
    symbol = Symbol(
        name=_at(raw, "name", read_name, ""),
        source=source,
        formula=formula,
        kind=SOURCES[source],
        as_in_study=(formula or formulas) != LABUNC,
        label=_at(raw, "label", clean_text, ""),
        unit=_at(raw, "unit", _unit, ""),
        levels=_at(raw, "levels", lambda levels: _map(levels, _level), {}),
        per_analyte=_at(raw, "per_analyte", lambda flags: _map(flags, _flag), {}),
    )
    for place in ("levels", "per_analyte"):
        for name in getattr(symbol, place).keys() - symbol.fields.keys():
            raise Invalid(f'{symbol.kind.label} has no field "{name}".', place)
    for name, level in symbol.levels.items():
        if level is Level.DETERMINATION and symbol.fields[name].kind is Kind.TABLE:
            raise Invalid(f'The table "{name}" cannot be asked for each determination.', "levels")
    return symbol


def _batch_limits(content: object) -> BatchLimits | None:
    return BatchLimits(**clean_record(LIMIT_FIELDS, _mapping(content)))


def _analyte(content: object) -> Analyte:
    raw = _object(content, Analyte)
    name = _at(raw, "name", read_name, "")
    if not name:
        raise Invalid("An analyte needs a name.", "name")
    return Analyte(
        name=name,
        lines=_each(raw, "lines", read_line, MAX_LINES) or (Line(name),),
        limits=_at(raw, "limits", lambda part: _built(Limits, part), None),
    )


def _sum(content: object) -> AnalyteSum:
    raw = _object(content, AnalyteSum)
    found = AnalyteSum(
        name=_at(raw, "name", read_name, ""),
        parts=_at(raw, "parts", lambda factors: _map(factors, _factor), {}),
        over=_at(raw, "over", lambda factors: _map(factors, _factor), {}),
        below_loq=_at(raw, "below_loq", BELOW_LOQ_RULE.clean, "") or AS_FOUND,
        limits=_at(raw, "limits", lambda part: _built(Limits, part), None),
    )
    if not (found.name and found.parts):
        raise Invalid("A sum needs a name, and at least one analyte to add up.", "name")
    # Sorted, since PostgreSQL does not keep the order of an object's keys.
    parts, over = (dict(sorted(side.items())) for side in (found.parts, found.over))
    return dataclasses.replace(found, parts=parts, over=over)


def _factor(raw: object) -> float:
    if not (factor := _FACTOR.clean(raw)):
        raise Invalid("A factor other than zero is needed here.")
    return float(factor)


def read_line(content: object) -> Line:
    raw = clean_record(LINE_FIELDS, _mapping(content))
    line = Line(
        read_name(raw["name"]), raw.get("low"), raw.get("high"), (*raw.get("standards", ()),)
    )
    if line.low is not None and line.high is not None and line.low >= line.high:
        raise Invalid(f"The range of {line.name} must end above its start.", "high")
    return line


def _check_symbols(definition: Definition) -> None:
    names = [symbol.name for symbol in definition.symbols]
    equation = parse_equation(definition.equation)
    try:
        equation.check_inputs(names)
    except Invalid as error:
        raise Invalid(str(error), "equation") from None
    for index, name in enumerate(names):
        if not any(name in line.uses for line in equation.lines):
            raise Invalid(f'The equation does not use "{name}".', f"symbols.{index}.name")
    for index, correlation in enumerate(definition.correlations):
        for name in {correlation.a, correlation.b}.difference(names):
            raise Invalid(f'"{name}" is not a symbol of the equation.', f"correlations.{index}")
    calibrations = [i for i, s in enumerate(definition.symbols) if s.source == "calibration"]
    if len(calibrations) > 1:
        raise Invalid(
            "Only one symbol can be read from the run's calibration. Give this one another source.",
            f"symbols.{calibrations[1]}.source",
        )
    for index, symbol in enumerate(definition.symbols):
        if symbol.kind.needs_calibration and not calibrations:
            raise Invalid(
                f'{symbol.kind.label} needs a symbol with the source "Calibration".',
                f"symbols.{index}.source",
            )


def _check_analytes(definition: Definition) -> None:
    if not definition.analytes:
        raise Invalid("Name at least one analyte: the thing that is measured.", "analytes")
    analytes: set[str] = set()
    lines: set[str] = set()
    for index, analyte in enumerate(definition.analytes):
        named = [(analyte.name, analytes), *((line.name, lines) for line in analyte.lines)]
        for name, seen in named:
            if name in seen:
                raise Invalid(f'"{name}" is listed twice.', f"analytes.{index}.name")
            seen.add(name)
    for index, found in enumerate(definition.sums):
        if found.name in analytes:
            raise Invalid(f'"{found.name}" is listed twice.', f"sums.{index}.name")
        analytes.add(found.name)
        for name in (name for name in found.analytes if name not in definition.lines_of):
            raise Invalid(
                f'The sum "{found.name}" holds "{name}", which is no analyte of the method.',
                f"sums.{index}.parts",
            )


def read_name(raw: object) -> str:
    name = clean_text(raw)
    if len(name) > MAX_NAME:
        raise Invalid(f"A name has at most {MAX_NAME} characters.")
    return name


def _unit(raw: object) -> str:
    unit = read_name(raw)
    try:
        parse_unit(unit)
    except Invalid as error:
        raise Invalid(str(error)) from None
    return unit


def _level(raw: object) -> Level:
    return Level(_LEVEL.clean(raw) or Level.METHOD)


def _flag(raw: object) -> bool:
    if not isinstance(raw, bool):
        raise Invalid("true or false is needed here.")
    return raw


def _mapping(content: object) -> Mapping[str, Any]:
    if not isinstance(content, Mapping):
        raise Invalid("Named values, in braces, are needed here.")
    return content


def _map(content: object, read: Callable[[object], Part]) -> dict[str, Part]:
    return {clean_text(key): read(value) for key, value in _mapping(content).items()}


def _object(content: object, kind: Any, also: Iterable[str] = ()) -> Mapping[str, Any]:
    known = [*also, *_keys(kind)]
    raw = _mapping(content)
    for key in raw.keys() - set(known):
        raise Invalid(f'"{key:.40}" is not known here.{did_you_mean(key, known)}', key)
    return raw


def _built(kind: type[Part], content: object) -> Part:
    raw = _object(content, kind)
    for field in dataclasses.fields(kind):  # type: ignore[arg-type]
        if field.default is dataclasses.MISSING and field.name not in raw:
            raise Invalid(f'"{field.name}" is needed here.', field.name)
    return kind(**raw)


def _at(raw: Mapping[str, Any], key: str, read: Callable[[Any], Part], default: Part) -> Part:
    with within(key):
        return default if raw.get(key) is None else read(raw[key])


def _each(
    raw: Mapping[str, Any], key: str, read: Callable[[Any], Part], most: int
) -> tuple[Part, ...]:
    rows = raw.get(key) or []
    if not isinstance(rows, list | tuple) or len(rows) > most:
        raise Invalid(f'"{key}" must be a list of at most {most}.', key)
    parts = []
    for index, row in enumerate(rows):
        with within(f"{key}.{index}"):
            parts.append(read(row))
    return tuple(parts)
