"""Finding words in an audit trail of millions of events."""

from django.db.models import QuerySet

from labunc.accounts.models import AuditEvent, AuditHead
from labunc.query_hints import max_among_matches
from labunc.web.listing import PAGE_SIZE, holding

FIELDS = ("record_name", "action", "reason")
RECENT = 50_000  # events: a few large runs, each of which logs one step thousands of times


def search(events: QuerySet[AuditEvent], query: str) -> QuerySet[AuditEvent]:
    """The events that hold every word of the query.

    Lists are read newest first. Where the database takes a word for a common one, it walks back
    until the page is full: through the whole trail, if the word is rare or was common long ago.
    """
    found = holding(events, FIELDS, query)
    newest = AuditHead.objects.values_list("number", flat=True).first() or 0
    recent = holding(AuditEvent.objects.filter(number__gt=newest - RECENT), FIELDS, query)
    if recent.order_by("-number").values("number")[PAGE_SIZE : PAGE_SIZE + 1]:
        return found
    last = found.aggregate(last=max_among_matches("number"))["last"]
    return found.filter(number__lte=last) if last else events.none()
