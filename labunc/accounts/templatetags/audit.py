from collections.abc import Iterable
from typing import Any

from django import template
from django.db.models import Model

from labunc.accounts import audit
from labunc.accounts.history import entries

register = template.Library()

SHOWN = 20


@register.inclusion_tag("accounts/history.html")
def history(record: Model, *related: Model | Iterable[Model]) -> dict[str, Any]:
    """A card with a record's newest events, and those of the records or lists named after it."""
    records = [record]
    for other in related:
        records += [other] if isinstance(other, Model) else other
    events = list(audit.events_of(*records)[: SHOWN + 1])
    return {
        "entries": entries(events[:SHOWN]),
        "cut_short": len(events) > SHOWN,
        "with_record": len(records) > 1,
        "record_type": record._meta.label_lower,
        "record_id": record.pk,
    }
