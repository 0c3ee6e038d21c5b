"""Finding words in an audit trail of millions of events."""

from django.db.models import F, Max, Q, QuerySet

from labunc.accounts.models import AuditEvent, AuditHead
from labunc.web.listing import MOST_WORDS, PAGE_SIZE

FIELDS = ("record_name", "action", "reason")
SHORTEST_INDEXED = 3  # characters: a trigram
RECENT = 50_000  # events: a few large runs, each of which logs one step thousands of times


def search(events: QuerySet[AuditEvent], query: str) -> QuerySet[AuditEvent]:
    """The events that hold every word of the query.

    Lists are read newest first. Where the database takes a word for a common one, it walks back
    until the page is full: through the whole trail, if the word is rare or was common long ago.
    """
    words = Q(*map(_holding, query.split()[:MOST_WORDS]))
    newest = AuditHead.objects.values_list("number", flat=True).first() or 0
    recent = AuditEvent.objects.filter(words, number__gt=newest - RECENT).order_by("-number")
    if recent.values("number")[PAGE_SIZE : PAGE_SIZE + 1]:
        return events.filter(words)
    # For a bare column it would walk back here too; for a sum it takes the index of words.
    last = events.filter(words).aggregate(last=Max(F("number") + 0))["last"]
    return events.filter(words, number__lte=last) if last else events.none()


def _holding(word: str) -> Q:
    """A short word counts where a word begins. The index knows those places, and "Al" should not
    find every "removal"."""
    tests = [("icontains", word)]
    if len(word) < SHORTEST_INDEXED and word.isalnum():
        tests = [("istartswith", word), ("icontains", f" {word}"), ("icontains", f"-{word}")]
    return Q(
        *((f"{name}__{test}", text) for name in FIELDS for test, text in tests), _connector=Q.OR
    )
