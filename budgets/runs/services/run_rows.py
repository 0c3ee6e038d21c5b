"""Replacing a run's solutions and determinations by the rows of a grid, a file or a request."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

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
MAX_DETERMINATIONS = 100  # of one sample in one run

_KIND = Field("kind", "Kind", Kind.CHOICE, choices=tuple(SolutionKind.choices))

RunRow = TypeVar("RunRow", "SolutionRow", "DeterminationRow")
Record = TypeVar("Record", Solution, Determination)


@dataclass(frozen=True)
class SolutionRow:
    """A solution to save. `id` is the stored one's, or None for a new one."""

    name: str
    kind: str
    readings: StoredReadings = field(default_factory=dict)
    left_out: str = ""
    id: int | None = None

    @classmethod
    def of(cls, solution: Solution | SolutionData) -> "SolutionRow":
        return cls(solution.name, solution.kind, solution.readings, solution.left_out, solution.pk)


@dataclass(frozen=True)
class DeterminationRow:
    """A determination to save. Rows with the same `sample` code belong to one sample."""

    sample: str
    entries: Entries = field(default_factory=dict)
    readings: StoredReadings = field(default_factory=dict)
    left_out: str = ""
    id: int | None = None

    @classmethod
    def of(cls, stored: Determination | DeterminationData) -> "DeterminationRow":
        return cls(stored.sample.code, stored.entries, stored.readings, stored.left_out, stored.pk)


def checked_solutions(run: Run, rows: Sequence[SolutionRow]) -> list[Solution]:
    """Validate rows into unsaved solutions. A place is like `solutions.3.readings.Al.signals`."""

    def solution(position: int, row: SolutionRow) -> Solution:
        with within("kind"):
            kind = _KIND.clean(row.kind)
            if kind is None:
                raise Invalid("Say what kind of solution this is.")
        name = _name(row.name, "name", "The solution needs a name.")
        return Solution(run=run, position=position, name=name, kind=kind, **_measured(run, row))

    return _checked("solutions", rows, solution)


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
        return Determination(
            run=run,
            position=position,
            sample=Sample(code=code),
            number=counts[code],
            entries=entries,
            **_measured(run, row),
        )

    return _checked("determinations", rows, determination)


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
        current.append(replace(row, **rest))
        unused.append(kept)
    records = check(run, current)
    for record, kept in zip(records, unused, strict=True):
        for part, values in kept.items():
            getattr(record, part).update(values)
    return records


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
    with within("readings"):
        readings = clean_readings(row.readings, run.version.definition.lines)
    with within("left_out"):
        return {"readings": readings, "left_out": clean_text(row.left_out)}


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
    for record, pk in zip(records, ids, strict=True):
        if pk in left:
            record.pk, record._state.adding = pk, False
            if _values(was := left.pop(pk)) != _values(record):
                changed += [was, record]
        else:
            changed.append(record)
    audit.delete(user=user, records=left.values(), action="removed", reason=reason)
    audit.save_many(user=user, records=records, action="entered", reason=reason)
    return changed + list(left.values())


def _values(record: Record) -> list[Any]:
    return [getattr(record, column.attname) for column in record._meta.concrete_fields]
