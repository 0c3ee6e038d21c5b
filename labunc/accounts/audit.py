"""Writing the audit trail: who changed what, when, from what, to what, and why.

Every change of a record goes through here. A creation holds all fields in `after`, a change holds
the fields that differ in `before` and `after`, and a removal holds all fields in `before`. So a
record's events add up to the record, which is what `labunc verify` checks.

`user=None` is whoever runs a command on the server.
"""

from collections.abc import Iterable, Mapping, Sequence
from operator import attrgetter
from typing import Any, NamedTuple, TypeVar

from django.core.serializers.json import DjangoJSONEncoder
from django.db import connection, models, transaction
from django.db.models.deletion import Collector
from django.utils import timezone

from labunc import bulk
from labunc.accounts import chain
from labunc.accounts.models import AuditEvent, AuditHead, User
from labunc.accounts.snapshots import Snapshot, snapshot

__all__ = ["Change", "delete", "events_of", "log", "log_many", "save", "save_many", "snapshot"]

Record = TypeVar("Record", bound=models.Model)

_encode = DjangoJSONEncoder(sort_keys=True, separators=(",", ":"), ensure_ascii=False).encode


class Change(NamedTuple):
    record: models.Model
    before: Snapshot | None
    after: Snapshot | None


@transaction.atomic(savepoint=False)
def save(
    *,
    user: User | None,
    record: Record,
    action: str,
    before: Snapshot | None = None,
    reason: str = "",
) -> Record:
    """Save a record and log it. `before` is needed only if its row was already updated."""
    rows = record._meta.model._base_manager
    row = None if record._state.adding else rows.filter(pk=record.pk).first()
    stored = snapshot(row) if row else None
    record.save()
    after = snapshot(record)
    if before and stored:
        stored |= {name: old for name, old in before.items() if stored.get(name) == after.get(name)}
    log(user=user, action=action, record=record, before=stored, after=after, reason=reason)
    return record


@transaction.atomic(savepoint=False)
def save_many(
    *, user: User | None, records: Sequence[Record], action: str, reason: str = ""
) -> Sequence[Record]:
    """Save new and changed records of one model in a few queries, with an event for each.

    Records that are as they were stored are left alone. `str(record)` should cost no query.
    """
    if not records:
        return records
    model = records[0]._meta.model
    stored = model._base_manager.in_bulk([r.pk for r in records if not r._state.adding])
    new = [record for record in records if record.pk not in stored]
    changed: dict[Record, None] = {}
    fields = []
    old = [(record, stored[record.pk]) for record in records if record.pk in stored]
    for field in model._meta.concrete_fields:
        value = attrgetter(field.attname)
        if differing := [record for record, row in old if value(record) != value(row)]:
            changed |= dict.fromkeys(differing)
            fields.append(field)
    bulk.create(model, new)
    bulk.update(model, list(changed), fields)
    changes = [Change(record, None, snapshot(record)) for record in new]
    for record in changed:
        before, after = snapshot(stored[record.pk]), snapshot(record)
        if before != after:  # else only fields changed that the trail leaves out
            changes.append(Change(record, before, after))
    log_many(user=user, action=action, changes=changes, reason=reason)
    return records


@transaction.atomic(savepoint=False)
def delete(
    *, user: User | None, records: Iterable[models.Model], action: str = "deleted", reason: str = ""
) -> None:
    """Delete records of one model, and log them and whatever goes with them."""
    # Private to Django, and the only way to learn what a deletion cascades to.
    collector = Collector(using=connection.alias)
    collector.collect(list(records))
    doomed = [(model, [row.pk for row in rows]) for model, rows in collector.data.items()]
    doomed += [
        (rows.model, list(rows.values_list("pk", flat=True))) for rows in collector.fast_deletes
    ]
    changes = {
        (model, pk): Change(record, snapshot(record), None)
        for model, keys in doomed
        if getattr(model, "audited", True) and not model._meta.auto_created
        for pk, record in model._base_manager.in_bulk(keys).items()
    }
    log_many(user=user, action=action, changes=list(changes.values()), reason=reason)
    collector.delete()


def log(
    *,
    user: User | None,
    action: str,
    record: models.Model,
    before: Mapping[str, Any] | None = None,
    after: Mapping[str, Any] | None = None,
    reason: str = "",
) -> None:
    """Log what has already happened. With neither `before` nor `after`, it changed no field."""
    change = Change(record, dict(before) if before else None, dict(after) if after else None)
    log_many(user=user, action=action, changes=[change], reason=reason)


@transaction.atomic(savepoint=False)
def log_many(
    *, user: User | None, action: str, changes: Sequence[Change], reason: str = ""
) -> None:
    """Append to the chain. Transactions take turns on both databases, so it cannot fork."""
    if not changes:
        return
    head = AuditHead.objects.first() or AuditHead(pk=1)
    now = timezone.now()
    time, stored_time = now.isoformat(), connection.ops.adapt_datetimefield_value(now)
    who = (user.pk, _full_name(user)) if user else (None, "command line")
    rows = []
    for record, before, after in changes:
        head.number += 1
        what = (record._meta.label_lower, str(record.pk), str(record)[:200])
        values = (*who, str(action), *what, *_differences(before, after), reason)
        head.hash = chain.link(head.hash, (head.number, time, *values))
        rows.append((head.number, stored_time, *values, head.hash))
    bulk.insert(AuditEvent, (*chain.FIELDS, "hash"), rows)
    head.save()


def events_of(*records: models.Model) -> models.QuerySet[AuditEvent]:
    """The events of these records, newest first."""
    keys: dict[str, list[str]] = {}
    for record in records:
        keys.setdefault(record._meta.label_lower, []).append(str(record.pk))
    wanted = models.Q(pk__in=[])
    for record_type, ids in keys.items():
        wanted |= models.Q(record_type=record_type, record_id__in=ids)
    return AuditEvent.objects.filter(wanted)


def _differences(before: Snapshot | None, after: Snapshot | None) -> tuple[str, str]:
    if before is not None and after is not None:
        after = {
            name: new for name, new in after.items() if name not in before or before[name] != new
        }
        before = {name: before[name] for name in after if name in before}
    return _encode(before), _encode(after)


def _full_name(user: User) -> str:
    return f"{user.full_name} ({user.username})" if user.full_name else user.username
