"""Replacing a run's solutions and determinations by the rows of a grid, a file or a request."""

import json
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import Any, TypeVar

from django.db.models import Manager

from budgets.domain.entries import Entries
from budgets.domain.fields import Field, Kind, clean_text
from budgets.domain.readings import SolutionKind, clean_readings
from budgets.domain.records import DeterminationData, SolutionData, StoredReadings
from budgets.models import Determination, Run, Sample, Solution
from budgets.runs.services.samples import samples_named
from labunc.accounts import audit
from labunc.accounts.models import User
from labunc.errors import Conflict, Invalid, within

MAX_ROWS = 5_000
MAX_NAME = 200
MAX_SERIES = 2_500
MAX_DETERMINATIONS = 100  # of one sample in one run

_KIND = Field("kind", "Kind", Kind.CHOICE, choices=tuple(SolutionKind.choices))

RunRow = TypeVar("RunRow", "SolutionRow", "DeterminationRow")
Record = TypeVar("Record", Solution, Determination)


class Unsaid(Enum):
    """A field that a form or a request leaves out, and which stays as it is stored."""

    AS_STORED = "as stored"


AS_STORED = Unsaid.AS_STORED


class _Checked(dict[str, Any]):
    """Readings that are stored as they are, and so need no second check."""


@dataclass(frozen=True)
class SolutionRow:
    """A solution to save. `id` is the stored one's, or None for a new one."""

    name: str
    kind: str
    readings: StoredReadings = field(default_factory=dict)
    left_out: str = ""
    id: int | None = None
    sequence: int | Unsaid | None = AS_STORED
    series: int | Unsaid = AS_STORED
    spike_of: str | Unsaid = AS_STORED

    @classmethod
    def of(cls, stored: Solution | SolutionData) -> "SolutionRow":
        row = cls(stored.name, stored.kind, stored.readings, stored.left_out, stored.pk)
        return replace(
            row, sequence=stored.sequence, series=stored.series, spike_of=stored.spike_of
        )


@dataclass(frozen=True)
class DeterminationRow:
    """A determination to save. Rows with the same `sample` code belong to one sample."""

    sample: str
    entries: Entries = field(default_factory=dict)
    readings: StoredReadings = field(default_factory=dict)
    left_out: str = ""
    id: int | None = None
    sequence: int | Unsaid | None = AS_STORED
    series: int | Unsaid = AS_STORED
    name: str | Unsaid = AS_STORED  # in the file

    @classmethod
    def of(cls, stored: Determination | DeterminationData) -> "DeterminationRow":
        row = cls(stored.sample.code, stored.entries, stored.readings, stored.left_out, stored.pk)
        return replace(row, sequence=stored.sequence, series=stored.series, name=stored.name)


def checked_solutions(run: Run, rows: Sequence[SolutionRow]) -> list[Solution]:
    """Validate rows into unsaved solutions. A place is like `solutions.3.readings.Al.signals`."""

    def solution(position: int, row: SolutionRow) -> Solution:
        with within("kind"):
            kind = _KIND.clean(row.kind)
            if kind is None:
                raise Invalid("Say what kind of solution this is.")
        name = _name(row.name, "name", "The solution needs a name.")
        parent = _other_name(row.spike_of, "spike_of") if kind == SolutionKind.SPIKE else ""
        return Solution(
            run=run, position=position, name=name, kind=kind, spike_of=parent, **_measured(run, row)
        )

    return _checked("solutions", _with_unsaid(rows, run.solutions if run.pk else None), solution)


def checked_determinations(run: Run, rows: Sequence[DeterminationRow]) -> list[Determination]:
    """Validate rows into unsaved records. A place is like `determinations.3.entries.m.mass`."""
    counts: Counter[str] = Counter()

    def determination(position: int, row: DeterminationRow) -> Determination:
        code = _name(row.sample, "sample", "The sample needs a code.")
        counts[code] += 1
        if counts[code] > MAX_DETERMINATIONS:
            raise Invalid(f"A sample has at most {MAX_DETERMINATIONS} determinations.", "sample")
        with within("entries"):
            entries = run.version.definition.clean_entries(row.entries)
        name = _other_name(row.name, "name")
        return Determination(
            run=run,
            position=position,
            sample=Sample(code=code),
            number=counts[code],
            entries=entries,
            name="" if name == code else name,
            **_measured(run, row),
        )

    return _checked(
        "determinations", _with_unsaid(rows, run.determinations if run.pk else None), determination
    )


def replace_solutions(user: User, run: Run, rows: Sequence[SolutionRow], reason: str) -> bool:
    """Replace the run's solutions, and return whether anything changed."""
    stored = list(run.solutions.all())
    solutions = _keeping_unused_entries(run, stored, rows, checked_solutions)
    return bool(_replace(user, stored, solutions, [row.id for row in rows], reason))


def replace_determinations(
    user: User, run: Run, rows: Sequence[DeterminationRow], reason: str
) -> set[Sample]:
    """Replace the run's determinations, and return the samples that changed."""
    stored = list(run.determinations.select_related("sample"))
    determinations = _keeping_unused_entries(run, stored, rows, checked_determinations)
    samples = samples_named(user, [one.sample.code for one in determinations])
    for determination in determinations:
        determination.sample = samples[determination.sample.code]
    approved = run.budgets.filter(approved_at__isnull=False)
    for code in set(approved.values_list("sample__code", flat=True).distinct()) - samples.keys():
        raise Conflict(
            f"{code} has approved results in this run, so its row stays. "
            "Leave it out with a reason instead."
        )
    changed = _replace(user, stored, determinations, [row.id for row in rows], reason)
    return {determination.sample for determination in changed}


def _keeping_unused_entries(
    run: Run,
    stored: list[Record],
    rows: Sequence[RunRow],
    check: Callable[[Run, Sequence[RunRow]], list[Record]],
) -> list[Record]:
    """Validate rows, keeping unchanged what only an earlier version of the method asked for."""
    definition, by_id = run.version.definition, {record.pk: record for record in stored}
    asks_for = {"readings": definition.lines.__contains__, "entries": definition.knows}
    current, unused = [], []
    for row in rows:
        kept = {
            part: {k: v for k, v in getattr(by_id[row.id], part).items() if not is_asked(k)}
            for part, is_asked in asks_for.items()
            if row.id in by_id and hasattr(row, part)
        }
        rest: dict[str, Any] = {
            part: {k: v for k, v in getattr(row, part).items() if k not in values}
            for part, values in kept.items()
            if values
        }
        if row.id in by_id and not kept["readings"] and row.readings == by_id[row.id].readings:
            rest["readings"] = _Checked(by_id[row.id].readings)
        current.append(replace(row, **rest))
        unused.append(kept)
    records = check(run, current)
    for record, kept in zip(records, unused, strict=True):
        for part, values in kept.items():
            getattr(record, part).update(values)
    return records


def _with_unsaid(rows: Sequence[RunRow], stored: "Manager[Any] | None") -> list[RunRow]:
    """Fill in what rows leave unsaid from the stored row with their id, else their readings.

    A new row follows the same calibration as the row above it.
    """
    unsaid = [[name for name, value in vars(row).items() if value is AS_STORED] for row in rows]
    records = {one.pk: one for one in stored.all()} if stored and any(unsaid) else {}
    ids = {row.id for row in rows}
    unclaimed = {_figures(one.readings): one for pk, one in records.items() if pk not in ids}
    filled: list[RunRow] = []
    for row, names in zip(rows, unsaid, strict=True):
        record = records.get(row.id)
        if record is None and unclaimed and row.readings:
            record = unclaimed.pop(_figures(row.readings), None)
        new = {"sequence": None, "series": filled[-1].series if filled else 1}
        own: dict[str, Any] = {
            name: getattr(record, name) if record else new.get(name, "") for name in names
        }
        filled.append(replace(row, **own))
    return filled


def _figures(readings: StoredReadings) -> str:
    return json.dumps(readings, sort_keys=True, default=str)


def _checked(
    place: str, rows: Sequence[RunRow], make: Callable[[int, RunRow], Record]
) -> list[Record]:
    if len(rows) > MAX_ROWS:
        raise Invalid(f"A run holds at most {MAX_ROWS:,} {place}. Split it in two.", place)
    records = []
    problems: dict[str, str] = {}
    bare: dict[str, str] = {}
    for position, row in enumerate(rows):
        try:
            with within(f"{place}.{position}", f"Row {position + 1}"):
                records.append(make(position, row))
        except Invalid as error:
            problems |= error.problems
            bare |= error.bare
    if problems:
        raise Invalid.at(problems, bare)
    return records


def _measured(run: Run, row: SolutionRow | DeterminationRow) -> dict[str, Any]:
    readings = row.readings
    if not isinstance(readings, _Checked):
        with within("readings"):
            readings = clean_readings(readings, run.version.definition.lines)
    if isinstance(row.series, Unsaid) or row.series not in range(1, MAX_SERIES + 1):
        raise Invalid(f"A calibration's number is a whole number from 1 to {MAX_SERIES}.", "series")
    order = {"sequence": row.sequence, "series": int(row.series)}
    with within("left_out"):
        return {"readings": readings, "left_out": clean_text(row.left_out), **order}


def _other_name(raw: str | Unsaid, place: str) -> str:
    return _name(raw, place, "") if isinstance(raw, str) and raw.strip() else ""


def _name(raw: str, place: str, if_missing: str) -> str:
    with within(place):
        name = " ".join(clean_text(raw).split())
    if not 0 < len(name) <= MAX_NAME:
        raise Invalid(f"At most {MAX_NAME} characters fit here." if name else if_missing, place)
    return name


def _replace(
    user: User, stored: list[Record], records: list[Record], ids: list[int | None], reason: str
) -> list[Record]:
    """Save and delete records. Return those affected, a changed one both before and after."""
    left: dict[int | None, Record] = {record.pk: record for record in stored}
    changed: list[Record] = []
    saved: list[Record] = []
    for record, pk in zip(records, ids, strict=True):
        if pk in left:
            record.pk, record._state.adding = pk, False
            if _values(was := left.pop(pk)) == _values(record):
                continue
            changed.append(was)
        saved.append(record)
    audit.delete(user=user, records=left.values(), action="removed", reason=reason)
    audit.save_many(user=user, records=saved, action="entered", reason=reason)
    return changed + saved + list(left.values())


def _values(record: Record) -> list[Any]:
    return [getattr(record, column.attname) for column in record._meta.concrete_fields]
