"""Records as the audit trail holds them: now, or at an earlier moment."""

import json
from collections.abc import Collection
from datetime import datetime

from django.db.models import Model

from labunc.accounts import audit
from labunc.accounts.models import AuditEvent
from labunc.accounts.snapshots import Snapshot

BATCH = 900
ASK_TO_VERIFY = "Ask an administrator to run labunc verify."


def as_logged(
    model: type[Model], ids: Collection[int], until: datetime | None = None
) -> dict[int, Snapshot]:
    """Add up each record's events. One that did not exist at that moment is left out."""
    events = AuditEvent.objects.filter(record_type=model._meta.label_lower).order_by()
    keys, states = [str(pk) for pk in ids], dict[int, Snapshot]()
    for start in range(0, len(keys), BATCH):
        batch = events.filter(record_id__in=keys[start : start + BATCH])
        # Time and order are left to Python, so that the database takes the index of records.
        for _, time, key, before, after in sorted(
            batch.values_list("number", "time", "record_id", "before", "after")
        ):
            if until and time > until:
                continue
            if after != "null":
                states.setdefault(int(key), {}).update(json.loads(after))
            elif before != "null":
                states.pop(int(key), None)
    return states


def is_as_logged(record: Model) -> bool:
    logged = as_logged(type(record), [record.pk]).get(record.pk)
    return logged is not None and matches(record, logged)


def matches(record: Model, logged: Snapshot) -> bool:
    # A field that only the record has was added by a later version.
    return all(logged.get(name, value) == value for name, value in audit.snapshot(record).items())
