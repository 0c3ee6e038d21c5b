"""Documents to and from JSON. Reading is strict; writing is canonical, since it is hashed."""

import dataclasses
import datetime
import json
import math
import re
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from typing import Any

from labunc.errors import Invalid
from labunc.metrology.calibration import Calibration
from labunc.metrology.document import (
    FORMAT,
    MAX_COMPONENTS,
    MAX_INPUTS,
    Component,
    Correlation,
    Coverage,
    Document,
    Evidence,
    Finding,
    Input,
    Limits,
    Recovery,
    check_component_count,
)
from labunc.metrology.fields import sequence
from labunc.metrology.results import Evaluation, InputResult, Result
from labunc.wording import did_you_mean, quoted

MAX_BYTES = 5_000_000

# The keys that hold further parts. A list stands for a list of them.
_PARTS: dict[str, type | list[type]] = {
    "inputs": [Input],
    "components": [Component],
    "evidence": [Evidence],
    "correlations": [Correlation],
    "findings": [Finding],
    "calibration": Calibration,
    "recovery": Recovery,
    "coverage": Coverage,
    "limits": Limits,
}


def read_document(source: Mapping[str, Any] | str | bytes) -> Document:
    """A document from JSON text, a file's bytes, or what a JSON parser made of them."""
    content = parse_json(source) if isinstance(source, str | bytes) else source
    if not isinstance(content, Mapping):
        raise Invalid(
            f'A budget document is an object with "equation" and "inputs", not {quoted(content)}.'
        )
    version = content.get("format", FORMAT)
    if isinstance(version, bool) or version != FORMAT:
        raise Invalid(
            f'This version of labunc reads "format" {FORMAT}, not {quoted(version)}. '
            "If a later version wrote the document, upgrade.",
            "format",
        )
    _count_parts(content.get("inputs"))
    return _read(Document, {key: content[key] for key in content if key != "format"}, "", "")


def _count_parts(inputs: Any) -> None:
    """Before any is read: counting takes no time, and reading 200,000 takes seconds."""
    if isinstance(inputs, list):
        sequence(inputs, "inputs", MAX_INPUTS)
        lists = (given.get("components") for given in inputs if isinstance(given, Mapping))
        check_component_count(sum(len(parts) for parts in lists if isinstance(parts, list)))


def parse_json(source: str | bytes, what: str = "document", most_bytes: int = MAX_BYTES) -> Any:
    """JSON as people save it, in any Unicode encoding or cp1252. `what` is for the messages."""
    if len(source) > most_bytes:
        raise Invalid(f"The {what} is larger than the limit of {most_bytes // 10**6} MB.")
    text = (source if isinstance(source, str) else _decoded(source, what)).lstrip("\ufeff")
    if not text.strip():
        raise Invalid(f"The {what} is empty. Check that it was saved.")
    try:
        return json.loads(text, object_pairs_hook=_without_duplicates)
    except json.JSONDecodeError as error:
        raise Invalid(
            f"The {what} is not valid JSON at line {error.lineno}, character {error.colno}: "
            f"{error.msg.removesuffix(' at').lower()}. Check the commas, quotes and brackets there."
        ) from None
    except RecursionError:
        raise Invalid(f"The {what} is nested far deeper than any real one is.") from None
    except Invalid:
        raise
    except ValueError:
        raise Invalid(f"The {what} holds a number with too many digits.") from None


def _decoded(content: bytes, what: str) -> str:
    with suppress(UnicodeDecodeError):
        return content.decode(json.detect_encoding(content))
    # A damaged UTF-8 file would also pass as cp1252, with every µ garbled.
    if content.decode(errors="ignore").isascii():
        with suppress(UnicodeDecodeError):
            text = content.decode("cp1252")
            # Cyrillic or Greek would pass too, as whole words of accented letters.
            if not re.search("[À-ÿ]{4}", text):
                return text
    raise Invalid(
        f"The {what} is not text in one encoding that labunc knows. Save it as JSON, in UTF-8."
    )


def _without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    content: dict[str, Any] = {}
    for key, value in pairs:
        if key in content:
            raise Invalid(f"The key {quoted(key)} appears twice in one object. Remove one.")
        content[key] = value
    return content


@cache
def _defaults(kind: type) -> dict[str, Any]:
    return {field.name: field.default for field in dataclasses.fields(kind) if field.init}


def _read(kind: type, content: Any, path: str, where: str) -> Any:
    """One part. `path` locates it for programs, and `where` for people."""
    defaults = _defaults(kind)

    def refusal(reason: str, key: str = "") -> Invalid:
        message = f"{where[0].upper()}{where[1:]}: {reason}" if where else reason
        return Invalid(message, f"{path}.{key}".strip("."))

    if not isinstance(content, Mapping):
        raise refusal(f"This must be an object in braces, not {quoted(content)}.")
    for key in content:
        if key not in defaults:
            hint = did_you_mean(str(key), defaults) or f" The keys are {', '.join(defaults)}."
            raise refusal(f"{quoted(key)} is not a known key.{hint}", quoted(key).strip('"'))
    given = {key: value for key, value in content.items() if value is not None}
    for key, default in defaults.items():
        if default is dataclasses.MISSING and key not in given:
            raise refusal(f'"{key}" is missing. Add it.', key)
    for key in [key for key in given if key in _PARTS]:
        part, inner = _PARTS[key], f"{path}.{key}".strip(".")
        if not isinstance(part, list):
            given[key] = _read(part, given[key], inner, f"{where}, {key}".strip(", "))
            continue
        try:
            entries = sequence(given[key], key, MAX_COMPONENTS)
        except Invalid as error:
            raise refusal(str(error), key) from None
        given[key] = tuple(
            _read(part[0], entry, f"{inner}[{index}]", _where(where, part[0], index, entry))
            for index, entry in enumerate(entries)
        )
    try:
        return kind(**given)
    except Invalid as error:
        raise refusal(str(error), error.place) from None


def _where(outer: str, kind: type, index: int, entry: Any) -> str:
    name = entry.get("name") if isinstance(entry, Mapping) else None
    called = quoted(name) if isinstance(name, str) else index + 1
    return f"{outer}, {kind.__name__.lower()} {called}".strip(", ")


def _plain(part: Any, skip: str = "") -> Any:
    """A part of a document as JSON values, without the fields that are at their defaults."""
    if isinstance(part, float | int | str) or part is None:
        return part
    if isinstance(part, tuple):
        return [entry if type(entry) is float else _plain(entry) for entry in part]
    if isinstance(part, datetime.date):
        return part.isoformat()
    content = {}
    for key, default in _defaults(type(part)).items():  # type: ignore[arg-type]
        value = getattr(part, key)
        if key != skip and (value != default or key in ("distribution", "coverage")):
            content[key] = dict(value) if key in ("about", "labels") else _plain(value)
    return content


_canonical = json.JSONEncoder(
    ensure_ascii=False, allow_nan=False, sort_keys=True, separators=(",", ":")
).encode


def _input_text(given: Input) -> str:
    # A run's documents hold the same Input objects thousands of times.
    memo = vars(given)
    if "_text" not in memo:
        memo["_text"] = _canonical(_plain(given))
    return str(memo["_text"])


def document_text(document: Document) -> str:
    """The one text of a document: no spaces, no defaults, keys sorted but for "inputs", last."""
    head = _canonical({"format": FORMAT, **_plain(document, skip="inputs")})
    return f'{head[:-1]},"inputs":[{",".join(map(_input_text, document.inputs))}]}}'


def as_json(subject: Any) -> dict[str, Any]:
    """A document, an evaluation or any part of one, as plain JSON values."""
    if isinstance(subject, Document):
        return {"format": FORMAT, **_plain(subject)}
    if type(subject).__module__ == Document.__module__ and not isinstance(subject, Finding):
        return dict(_plain(subject))
    return dict(_figures(subject))


def _figures(part: Any) -> Any:
    if isinstance(part, float):
        return float(part) if math.isfinite(part) else None
    if isinstance(part, tuple | list):
        return [_figures(entry) for entry in part]
    if isinstance(part, dict):
        return {key: _figures(value) for key, value in part.items()}
    if not dataclasses.is_dataclass(part):
        return part
    content = {field.name: getattr(part, field.name) for field in dataclasses.fields(part)}
    if isinstance(part, InputResult):
        del content["input"]
        if part.fit:
            content |= {"fit": part.fit.summary(), "limits": part.limits}
    if isinstance(part, Result):
        del content["document"]
        content |= {"probability": part.document.coverage.probability, "reported": part.reported}
    if isinstance(part, Evaluation):
        del content["percents"], content["contributions"], content["sensitivities"]
    return _figures(content)
