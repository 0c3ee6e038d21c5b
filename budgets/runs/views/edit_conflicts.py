"""Telling a user what someone else saved while they were typing."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from budgets.domain.definition import Definition
from budgets.models import Run
from budgets.runs.forms.draft_grid import reading_field
from budgets.runs.forms.drafts import ROWS, Difference, Draft, differences
from labunc.accounts import audit
from labunc.metrology.statement import figure

LISTED = 30  # of the changes that do not clash; those that do are all listed


@dataclass(frozen=True)
class Change:
    where: str
    before: str
    theirs: str
    mine: str
    clashes: bool


@dataclass(frozen=True)
class EditConflict:
    who: str
    when: datetime | None
    changes: list[Change]
    unlisted: int

    @property
    def clashes(self) -> bool:
        return any(change.clashes for change in self.changes)


def edit_conflict(
    run: Run, edition: int, before: Draft, theirs: Draft, mine: Draft
) -> EditConflict:
    found = list(differences(before, theirs, mine))
    listed = [one for one in found if one.clashes] + [o for o in found if not o.clashes][:LISTED]
    last = audit.events_of(run).first() if edition != run.edition else None
    return EditConflict(
        who=last.user_name if last else "Someone",
        when=last.time if last else None,
        changes=[_change(run.version.definition, one, before) for one in listed],
        unlisted=len(found) - len(listed),
    )


def _change(definition: Definition, difference: Difference, before: Draft) -> Change:
    part, *path = difference.path
    values = (difference.before, difference.theirs, difference.mine)
    texts = [_text(value) for value in values]
    words = []
    if part in ROWS:
        row = before[part].get(path.pop(0)) or difference.theirs
        words.append(row.get("sample") or row["name"])
        if not path:
            texts = [_row_text(value, difference.before) for value in values]
    else:
        path.insert(0, part)
    match path:
        case ["entries", key]:
            words.append(str(definition.question(key)) if definition.knows(key) else key)
        case ["readings", line, name]:
            words += [line, reading_field(definition, name).heading]
        case [*_, name]:
            words.append(name.replace("_", " "))
    return Change(", ".join(words), texts[0], texts[1], texts[2], difference.clashes)


def _row_text(row: Draft | None, before: Draft | None) -> str:
    if before is None:
        return "row added" if row else "no row"
    return "row removed" if row is None else "a row" if row == before else "row changed"


def _text(value: Any) -> str:
    match value:
        case None:
            return "empty"
        case True:
            return "yes"
        case float() | int():
            return figure(value, 12)
        case list():
            return "; ".join(map(_text, value))
        case dict():
            return ", ".join(map(_text, value.values()))
    return str(value)
