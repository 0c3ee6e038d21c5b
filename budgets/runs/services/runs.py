"""Starting a run and entering its data. Every save recomputes its draft budgets."""

import datetime
from collections.abc import Mapping, Sequence
from typing import Any

from django.db import transaction

from budgets.assembly.recompute import recompute, recompute_samples
from budgets.common.editing import SET_UP_KINDS, assign, load_for_editing
from budgets.domain.definition import Definition
from budgets.domain.entries import Entries
from budgets.domain.fields import Kind
from budgets.domain.readings import SolutionKind
from budgets.models import MethodVersion, Run, State
from budgets.runs.services.run_rows import (
    DeterminationRow,
    SolutionRow,
    replace_determinations,
    replace_solutions,
)
from instruments.kinds import ItemKind
from instruments.register import Register
from labunc.accounts import audit
from labunc.accounts.models import Attachment, User
from labunc.accounts.reasons import needed_reason
from labunc.accounts.roles import Action, require
from labunc.errors import Conflict, Invalid, within

DETAILS = ("code", "version", "date", "analyser", "note", "simulated")
FILE_ADDED, FILE_HASH = "file added", "file_sha256"  # a stored action, and the key in its `after`


@transaction.atomic
def create_run(
    *,
    user: User,
    version: MethodVersion,
    code: str,
    date: datetime.date,
    like: Run | None = None,
    first_sample: str = "",
    **details: Any,
) -> Run:
    """Start a run with the method's standards, or with the set-up of the run it is `like`."""
    require(user, Action.ENTER)
    run = Run(analyst=user, authors=[user.pk])
    assign(run, {"code": code, "version": version, "date": date, **details}, DETAILS)
    _check_details(run, new_version=True)
    definition = version.definition
    if like:
        run.entries = set_up_of(like, definition)
    audit.save(user=user, record=run, action="created")
    solutions = _solutions_like(like, definition) if like else _standards_of(definition)
    replace_solutions(user, run, solutions, "")
    if first_sample:
        return save_run(user=user, run=run, determinations=[DeterminationRow(first_sample)])
    return run


@transaction.atomic
def save_run(
    *,
    user: User,
    run: Run,
    edition: int | None = None,
    details: Mapping[str, Any] | None = None,
    entries: Entries | None = None,
    solutions: Sequence[SolutionRow] | None = None,
    determinations: Sequence[DeterminationRow] | None = None,
    file: Attachment | None = None,
    more_files: Sequence[Attachment] = (),
    reason: str = "",
) -> Run:
    """Save any part of a run, all or nothing, and recompute it once.

    `details` are any of DETAILS. `entries` are merged into the run's, and an empty value removes
    one. `solutions` and `determinations` each replace the whole list. `edition` is the one that the
    user saw: if someone has saved since, this raises Conflict.
    """
    require(user, Action.ENTER)
    run = load_for_editing(user, run, edition)
    if run.retired:
        raise Conflict(f"{run} is retired. Take it back into use before you change it.")
    shared = _shared(run)
    if details:
        version = run.version
        assign(run, details, DETAILS)
        _check_details(run, new_version=run.version != version)
        if run.version.method_id != version.method_id:
            raise Invalid("A run stays with its method. Start a new run instead.", "version")
    if entries:
        with within("entries"):
            cleaned = run.version.definition.clean_entries(entries)
            _check_items(run, {k: v for k, v in cleaned.items() if run.entries.get(k) != v})
        run.entries = {k: v for k, v in run.entries.items() if k not in entries} | cleaned
    audit.save(user=user, record=run, action="saved", reason=reason)
    files = [one for one in (file, *more_files) if one]
    for one in files:
        run.files.add(one)
        added, named = {FILE_HASH: one.sha256}, f"{one.name}, {one.sha256}"
        audit.log(user=user, record=run, action=FILE_ADDED, after=added, reason=named)
    new_solutions = solutions is not None and replace_solutions(user, run, solutions, reason)
    samples = determinations is not None and replace_determinations(
        user, run, determinations, reason
    )
    if samples and not (files or new_solutions or _shared(run) != shared):
        recompute_samples(user, run, samples, reason)
    else:
        recompute(user, run, reason)
    return run


@transaction.atomic
def retire_run(*, user: User, run: Run, reason: str, retired: bool = True) -> Run:
    """Take a run out of the laboratory's work, or back into it. Its drafts go and come with it."""
    require(user, Action.ENTER)
    run = load_for_editing(user, run, None)
    if retired and run.budgets.filter(approved_at__isnull=False).exists():
        raise Conflict(f"{run} has approved results, so it stays. Amend them instead.")
    run.retired = retired
    reason = needed_reason(reason)
    audit.save(user=user, record=run, action="retired" if retired else "reinstated", reason=reason)
    recompute(user, run, reason)
    return run


def set_up_of(run: Run, definition: Definition) -> dict[str, Any]:
    """Return the entries that say how the work is done, which the next run takes over."""
    return {
        key: value
        for key, value in _known(definition, run.entries).items()
        if (asked := definition.question(key).field).kind in SET_UP_KINDS or asked.set_up
    }


def _shared(run: Run) -> list[Any]:
    """List what all the run's budgets may rest on, besides its solutions and files."""
    return [getattr(run, name) for name in (*DETAILS, "entries")]


def _check_details(run: Run, new_version: bool) -> None:
    if new_version and run.version.method.retired:
        raise Invalid(f"{run.version.method} is retired. Choose another method.", "version")
    if new_version and run.version.state == State.SUPERSEDED:
        raise Invalid(f"{run.version} is superseded. Choose the version in force.", "version")
    if run.analyser:
        with within("analyser"):
            Register(run.date).item(run.analyser.code, ItemKind.ANALYSER)


def _check_items(run: Run, entries: Entries) -> None:
    """Refuse an unknown inventory code at its field, rather than later in every budget."""
    register, named = Register(run.date), []
    for key, value in entries.items():
        asked = run.version.definition.question(key).field
        if asked.kind is Kind.ITEM:
            named.append((key, value, asked.item_kind))
        for column in asked.columns:
            named += [
                (f"{key}.{index}.{column.name}", row[column.name], column.item_kind)
                for index, row in enumerate(value)
                if column.kind is Kind.ITEM and column.name in row
            ]
    problems = {}
    for place, code, kind in named:
        try:
            register.item(code, kind)
        except Invalid as error:
            problems[place] = str(error)
    if problems:
        raise Invalid.at(problems)


def _known(definition: Definition, entries: Entries) -> dict[str, Any]:
    """Keep the entries that this version of the method still asks for."""
    known: dict[str, Any] = {}
    for key, value in entries.items():
        try:
            known |= definition.clean_entries({key: value})
        except Invalid:
            continue
    return known


def _standards_of(definition: Definition) -> list[SolutionRow]:
    """Lay out the standards: the nth holds the method's nth level of each line."""
    levels = {line.name: line.standards for one in definition.analytes for line in one.lines}
    return [
        SolutionRow(
            f"Standard {index + 1}",
            SolutionKind.STANDARD,
            {line: {"nominal": own[index]} for line, own in levels.items() if index < len(own)},
        )
        for index in range(max(map(len, levels.values())))
    ]


def _solutions_like(run: Run, definition: Definition) -> list[SolutionRow]:
    return [
        SolutionRow(
            solution.name,
            solution.kind,
            {
                line: {name: reading.get(name) for name in ("nominal", "nominal_u")}
                for line, reading in solution.readings.items()
                if line in definition.lines
            },
        )
        for solution in run.solutions.exclude(kind=SolutionKind.OTHER)
    ]
