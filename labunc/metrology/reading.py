"""Documents from JSON. Reading is strict, and a refusal names the place."""

import dataclasses
import json
import re
from collections import Counter
from collections.abc import KeysView, Mapping
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

from labunc.errors import Invalid
from labunc.metrology.calibration import Calibration, Noise
from labunc.metrology.document import (
    FORMAT,
    MAX_COMPONENTS,
    MAX_INPUTS,
    Bounds,
    Component,
    Correlation,
    Coverage,
    Document,
    Evidence,
    Finding,
    Input,
    Limits,
    Recovery,
    Reporting,
    check_component_count,
)
from labunc.metrology.fields import sequence
from labunc.wording import did_you_mean, quoted

MAX_BYTES = 5_000_000

# The keys that hold a further part, and those that hold a list of them.
_PARTS: dict[str, type] = {
    "calibration": Calibration,
    "recovery": Recovery,
    "coverage": Coverage,
    "limits": Limits,
    "noise": Noise,
    "bounds": Bounds,
    "reporting": Reporting,
}
_LISTS: dict[str, type] = {
    "inputs": Input,
    "components": Component,
    "evidence": Evidence,
    "correlations": Correlation,
    "findings": Finding,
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
    return _read(Document, {key: content[key] for key in content if key != "format"}, _Place())


class DocumentReader:
    """Reads each input once: a run's documents hold the same ones, which are then also worked
    out once."""

    def __init__(self) -> None:
        self._inputs: dict[str, Input] = {}  # by `repr`, which tells 1 from 1.0 and from true

    def read(self, text: str) -> Document:
        content = parse_json(text)
        if not isinstance(content, dict) or not isinstance(content.get("inputs"), list):
            return read_document(text)
        keys = [repr(entry) for entry in content["inputs"]]
        content["inputs"] = list(map(self._inputs.get, keys, content["inputs"]))
        document = read_document(content)
        self._inputs.update(zip(keys, document.inputs, strict=True))
        return document


def _count_parts(inputs: Any) -> None:
    """Refuse too many parts before any is read, since reading 200,000 takes seconds."""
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
    content = dict(pairs)
    if len(content) < len(pairs):
        [(twice, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise Invalid(f"The key {quoted(twice)} appears twice in one object. Remove one.")
    return content


@cache
def _keys(kind: type) -> tuple[KeysView[str], list[str]]:
    """The keys that a part may have, and those that it must."""
    defaults = {field.name: field.default for field in dataclasses.fields(kind)}
    return defaults.keys(), [key for key in defaults if defaults[key] is dataclasses.MISSING]


class _Place(NamedTuple):
    """Where a part stands. It is put into words only for a refusal."""

    outer: "_Place | None" = None
    key: str = ""
    position: int | None = None
    content: Any = None

    def refusal(self, reason: str, key: str = "") -> Invalid:
        path, words = [key], []
        place = self
        while place.outer is not None:
            path.append(place.key if place.position is None else f"{place.key}[{place.position}]")
            words.append(place.in_words())
            place = place.outer
        where = ", ".join(reversed(words))
        message = f"{where[0].upper()}{where[1:]}: {reason}" if where else reason
        return Invalid(message, ".".join(reversed(path)).strip("."))

    def in_words(self) -> str:
        if self.position is None:
            return self.key
        name = self.content.get("name") if isinstance(self.content, Mapping) else None
        called = quoted(name) if isinstance(name, str) else self.position + 1
        return f"{_LISTS[self.key].__name__.lower()} {called}"


def _read(kind: type, content: Any, place: _Place) -> Any:
    if type(content) is kind:
        return content
    known, needed = _keys(kind)
    if not isinstance(content, (dict, Mapping)):
        raise place.refusal(f"This must be an object in braces, not {quoted(content)}.")
    if not content.keys() <= known:
        key = next(key for key in content if key not in known)
        hint = did_you_mean(str(key), known) or f" The keys are {', '.join(known)}."
        raise place.refusal(f"{quoted(key)} is not a known key.{hint}", quoted(key).strip('"'))
    given = {key: value for key, value in content.items() if value is not None}
    for key in needed:
        if key not in given:
            raise place.refusal(f'"{key}" is missing. Add it.', key)
    for key, value in given.items():
        if key in _PARTS:
            given[key] = _read(_PARTS[key], value, _Place(place, key))
        elif key in _LISTS:
            given[key] = _read_list(key, value, place)
    try:
        return kind(**given)
    except Invalid as error:
        raise place.refusal(str(error), error.place) from None


def _read_list(key: str, content: Any, place: _Place) -> tuple[Any, ...]:
    try:
        entries = sequence(content, key, MAX_COMPONENTS)
    except Invalid as error:
        raise place.refusal(str(error), key) from None
    kind = _LISTS[key]
    return tuple([_read(kind, one, _Place(place, key, at, one)) for at, one in enumerate(entries)])
