"""A run's data as plain nested values, so that two people's changes can be compared and joined.

    {"details": {...}, "entries": {...}, "solutions": {KEY: row}, "determinations": {KEY: row}}

A step's draft has only the parts that it edits. A stored row's key is its id. Nothing in a draft
is empty: a value that was cleared is absent.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any
from uuid import uuid4

from budgets.common.forms.source_fields import is_empty
from budgets.models import Run

Draft = dict[str, Any]
Path = tuple[str, ...]

ROWS = ("solutions", "determinations")


@dataclass(frozen=True)
class Difference:
    """A value, or a whole row, that someone else changed; `mine` is what this user has there."""

    path: Path
    before: Any
    theirs: Any
    mine: Any

    @property
    def clashes(self) -> bool:
        return self.mine not in (self.before, self.theirs)


def draft_of(run: Run, parts: Collection[str]) -> Draft:
    draft: Draft = {}
    if "details" in parts:
        draft["details"] = _filled(
            code=run.code,
            date=run.date.isoformat(),
            analyser=run.analyser.code if run.analyser else "",
            note=run.note,
            simulated=run.simulated or None,
        )
    if "entries" in parts:
        draft["entries"] = run.entries
    if "solutions" in parts:
        draft["solutions"] = {
            str(one.pk): _filled(
                name=one.name,
                kind=one.kind,
                readings=one.readings,
                left_out=one.left_out,
                series=_later(one.series),
                spike_of=one.spike_of,
            )
            for one in run.solutions.all()
        }
    if "determinations" in parts:
        draft["determinations"] = {
            str(one.pk): _filled(
                sample=one.sample.code,
                entries=one.entries,
                readings=one.readings,
                left_out=one.left_out,
                series=_later(one.series),
            )
            for one in run.determinations.select_related("sample")
        }
    return draft


def new_key() -> str:
    return f"new-{uuid4().hex[:12]}"


def value_at(values: Draft, path: Path) -> Any:
    for name in path[:-1]:
        values = values.get(name, {})
    return values.get(path[-1])


def put(values: Draft, path: Path, value: Any) -> None:
    """Set a value in place, or remove it, along with whatever that leaves empty."""
    name = path[0]
    if len(path) > 1:
        inner = values.get(name, {})
        put(inner, path[1:], value)
        value = inner or None
    if is_empty(value):
        values.pop(name, None)
    else:
        values[name] = value


def differences(before: Draft, theirs: Draft, mine: Draft) -> Iterator[Difference]:
    for part in before:
        yield from _differences((part,), before[part], theirs[part], mine[part])


def merged(before: Draft, theirs: Draft, mine: Draft) -> Draft:
    """Merge both people's changes. Where both changed one value, this user's wins."""
    return {part: _merged((part,), before[part], theirs[part], mine[part]) for part in before}


def _merged(path: Path, before: Any, theirs: Any, mine: Any) -> Any:
    if not _has_parts(path, before, theirs, mine):
        return theirs if mine == before else mine
    before, theirs, mine = before or {}, theirs or {}, mine or {}
    values = {
        name: _merged((*path, name), before.get(name), theirs.get(name), mine.get(name))
        for name in {**theirs, **mine}
    }
    return _filled(**values)


def _differences(path: Path, before: Any, theirs: Any, mine: Any) -> Iterator[Difference]:
    if theirs == before:
        return
    if not _has_parts(path, before, theirs, mine):
        yield Difference(path, before, theirs, mine)
        return
    before, theirs, mine = before or {}, theirs or {}, mine or {}
    for name in {**before, **theirs}:
        yield from _differences((*path, name), before.get(name), theirs.get(name), mine.get(name))


def _has_parts(path: Path, *versions: Any) -> bool:
    """Whether to compare a value part by part. An added or removed row is taken whole."""
    is_row = len(path) == 2 and path[0] in ROWS
    return (all if is_row else any)(isinstance(version, dict) for version in versions)


def _later(series: int) -> int | None:
    return series if series > 1 else None


def _filled(**values: Any) -> Draft:
    return {name: value for name, value in values.items() if not is_empty(value) and value != {}}
