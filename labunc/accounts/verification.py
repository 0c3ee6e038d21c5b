"""What `labunc verify` checks: the chain, each record against its events, and what apps add."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import groupby, islice

from django.core.exceptions import ValidationError
from django.db import models

from labunc.accounts import chain
from labunc.accounts.models import Attachment, AuditEvent, AuditHead
from labunc.accounts.snapshots import Snapshot, audited_models, snapshot
from labunc.database import read_snapshot

PROBLEMS_SHOWN = 200
UNREADABLE = (ValueError, TypeError, AttributeError, ValidationError)


@dataclass
class Checked:
    """How many of `what` ("stored budgets") were checked, and a sentence for each that failed."""

    what: str
    count: int = 0
    problems: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Verdict:
    checks: list[Checked]
    anchor: str  # the end of the trail as checked

    @property
    def summary(self) -> list[str]:
        return [
            f"Checked {check.count} {check.what}: "
            + (f"{len(check.problems)} FAILED." if check.problems else "all in order.")
            for check in self.checks
        ]

    @property
    def problems(self) -> list[str]:
        return [problem for check in self.checks for problem in check.problems]

    @property
    def first_problems(self) -> list[str]:
        left_out = len(self.problems) - PROBLEMS_SHOWN
        return self.problems[:PROBLEMS_SHOWN] + ([f"... and {left_out} more."] * (left_out > 0))


Report = Callable[[float, float, str], None]  # so many of so many are done, in this step
Check = Callable[[Report], Checked]

_added_checks: list[Check] = []


def unreported(done: float, total: float, step: str) -> None:
    """Ignore progress."""


def add_check(check: Check) -> None:
    """Add a check that only reads to `verify`. Call it in `AppConfig.ready`."""
    _added_checks.append(check)


def verify(anchor: str = "", report: Report = unreported) -> Verdict:
    """Run all checks. `anchor` is an end of the trail that was noted down earlier."""
    checks: list[Check] = [partial(check_chain, anchor), check_records, *_added_checks]

    def report_part(index: int, done: float, total: float, step: str) -> None:
        report(index + min(1, done / max(total, 1)), len(checks), step)

    with read_snapshot():
        results = [check(partial(report_part, index)) for index, check in enumerate(checks)]
        return Verdict(results, str(AuditHead.objects.first() or ""))


def check_chain(anchor: str = "", report: Report = unreported) -> Checked:
    result = Checked("audit events")
    head = AuditHead.objects.first() or AuditHead()
    last_number, last_hash, anchored = 0, "", not anchor
    events = AuditEvent.objects.order_by("number").values_list(*chain.FIELDS, "hash")
    try:
        for number, time, *values, stored_hash in events.iterator():
            report(result.count, head.number, "Checking the audit trail")
            result.count += 1
            if number != last_number + 1:
                result.problems.append(_missing(last_number + 1, number - 1))
            elif not time or stored_hash != chain.link(
                last_hash, (number, time.isoformat(), *values)
            ):
                result.problems.append(f"Audit event {number} was changed after it was written.")
            last_number, last_hash = number, stored_hash
            anchored = anchored or anchor == f"{number}:{stored_hash}"
    except UNREADABLE:
        result.problems.append(f"An audit event after number {last_number} cannot be read.")
        return result
    if head.number > last_number:
        result.problems.append(_missing(last_number + 1, head.number))
    elif (head.number, head.hash) != (last_number, last_hash):
        result.problems.append(
            f"The trail ends at event {last_number}, which is not the end that was recorded "
            f"(event {head.number})."
        )
    if not anchored:
        result.problems.append(
            f"The trail does not hold the anchor {anchor}: it was rewritten or cut short since."
        )
    return result


def _missing(first: int, last: int) -> str:
    if first == last:
        return f"Audit event {first} was removed."
    return f"Audit events {first} to {last} were removed."


def check_records(report: Report = unreported) -> Checked:
    result = Checked("records")
    total = sum(model._base_manager.count() for model in audited_models())
    for model in audited_models():
        kind = str(model._meta.verbose_name)
        unseen = {str(pk) for pk in model._base_manager.values_list("pk", flat=True).iterator()}
        result.count += len(unseen)
        logged = _as_logged(model)
        while batch := list(islice(logged, 1 if model is Attachment else 200)):
            report(result.count - len(unseen), total, "Comparing the records with the trail")
            rows = _read(model, [key for key, _, _ in batch if key in unseen])
            for key, name, expected in batch:
                if expected is None:
                    continue
                if problem := _compare(expected, rows.get(key), exists=key in unseen):
                    result.problems.append(f'The {kind} "{name}" (id {key}) {problem}.')
                unseen.discard(key)
        result.problems += [
            f"The {kind} with id {key} was added outside labunc." for key in sorted(unseen)
        ]
    return result


def _as_logged(model: type[models.Model]) -> Iterator[tuple[str, str, Snapshot | None]]:
    """Each record's id, name, and the fields that its events add up to; None if there is none."""
    events = (
        AuditEvent.objects.filter(record_type=model._meta.label_lower)
        .order_by("record_id", "number")
        .values_list("record_id", "record_name", "before", "after")
    )
    for key, of_record in groupby(events.iterator(), lambda event: event[0]):
        state: Snapshot | None = None
        for event in of_record:
            _, name, before, after = event
            try:
                if after != "null":
                    state = (state or {}) | json.loads(after)
                elif before != "null":
                    state = None
            except UNREADABLE:
                continue  # the chain names this event
        yield key, name, state


def _read(model: type[models.Model], keys: list[str]) -> dict[str, Snapshot]:
    """Snapshot the rows with these ids, leaving out those that cannot be read."""
    try:
        return {str(row.pk): snapshot(row) for row in model._base_manager.filter(pk__in=keys)}
    except UNREADABLE:
        if len(keys) == 1:
            return {}
        return {key: row for one in keys for key, row in _read(model, [one]).items()}


def _compare(expected: Snapshot, found: Snapshot | None, *, exists: bool) -> str:
    if found is None:
        return (
            "was changed outside labunc, and cannot be read"
            if exists
            else "was removed outside labunc"
        )
    # A field that only one side has was added or dropped by a later version.
    changed = [name for name in found if name in expected and found[name] != expected[name]]
    return f"was changed outside labunc: {', '.join(changed)}" if changed else ""
