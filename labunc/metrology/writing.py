"""Documents and evaluations as JSON. A document's text is canonical, since it is hashed."""

import dataclasses
import datetime
import json
import math
from collections.abc import Iterable
from functools import cache
from json.encoder import encode_basestring
from typing import Any

from labunc.metrology.document import FORMAT, Document, Finding
from labunc.metrology.results import Evaluation, InputResult, Result

_ALWAYS_WRITTEN = ("distribution", "coverage")
_KEPT_AS_PAIRS = ("about", "labels")

_json = json.JSONEncoder(
    ensure_ascii=False, allow_nan=False, sort_keys=True, separators=(",", ":")
).encode


def document_text(document: Document) -> str:
    """The one text of a document: no spaces, no defaults, keys sorted but for "inputs", last."""
    return DocumentWriter().text(document)


class DocumentWriter:
    """Writes each part once: a run's documents hold the same inputs and standards many times."""

    def __init__(self) -> None:
        # By identity, since 1 and 1.0 are equal. Keeping the part keeps its id from being reused.
        self._written: dict[int, tuple[object, str]] = {}

    def text(self, document: Document) -> str:
        members = [*self._members(document, but="inputs"), f'"format":{FORMAT}']
        return f'{{{",".join(sorted(members))},"inputs":{self._text(document.inputs)}}}'

    def _text(self, part: Any, are_pairs: bool = False) -> str:
        if type(part) is str:
            return encode_basestring(part)
        if type(part) is float and math.isfinite(part):
            return repr(part)
        if known := self._written.get(id(part)):
            return known[1]
        if are_pairs:
            pairs = sorted(dict(part).items())
            members = [f"{encode_basestring(key)}:{encode_basestring(text)}" for key, text in pairs]
            text = f"{{{','.join(members)}}}"
        elif isinstance(part, tuple):
            text = f"[{','.join(map(self._text, part))}]"
        elif hasattr(part, "__dataclass_fields__"):
            text = f"{{{','.join(self._members(part))}}}"
        else:
            text = _json(part.isoformat() if isinstance(part, datetime.date) else part)
        self._written[id(part)] = part, text
        return text

    def _members(self, part: object, but: str = "") -> list[str]:
        stated, text = vars(part), self._text
        return [
            f'"{key}":{text(value, key in _KEPT_AS_PAIRS)}'
            for key, default in _in_order(type(part))  # type: ignore[arg-type]
            if (value := stated[key]) is not default and value != default and key != but
        ]


def _written_fields(part: object) -> dict[str, Any]:
    """The fields of a document's part that are not at their defaults."""
    stated = vars(part)
    return {
        key: dict(value) if key in _KEPT_AS_PAIRS else value
        for key, default in _omissible(type(part))  # type: ignore[arg-type]
        if (value := stated[key]) is not default and value != default
    }


@cache
def _omissible(kind: type) -> Iterable[tuple[str, object]]:
    return [
        (field.name, dataclasses.MISSING if field.name in _ALWAYS_WRITTEN else field.default)
        for field in dataclasses.fields(kind)
    ]


@cache
def _in_order(kind: type) -> Iterable[tuple[str, object]]:
    return sorted(_omissible(kind))


def _plain(part: Any) -> Any:
    if isinstance(part, float | int | str | dict) or part is None:
        return part
    if isinstance(part, tuple):
        return [_plain(entry) for entry in part]
    if isinstance(part, datetime.date):
        return part.isoformat()
    return {key: _plain(value) for key, value in _written_fields(part).items()}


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
