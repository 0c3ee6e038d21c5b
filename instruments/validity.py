"""Which of an item's certificates applies on a day, and which are about to expire."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import Max, Prefetch, Q, QuerySet, Value
from django.db.models.functions import Coalesce

from instruments.models import Certificate, Item

WARNING_DAYS = 30


@dataclass(frozen=True)
class Validity:
    certificate: Certificate | None
    level: str  # valid, expiring, expired or retired
    text: str


def applicable(certificates: Iterable[Certificate], day: date) -> Certificate | None:
    """Choose the newest certificate valid on the day, else the nearest, which the engine flags."""
    return min(certificates, key=lambda c: (c.days_from(day), day - c.valid_from), default=None)


def with_certificates(items: QuerySet[Item]) -> QuerySet[Item]:
    """Give each item its current certificates as `.current`, in one more query."""
    current = Certificate.objects.filter(state=Certificate.State.CURRENT)
    current = current.select_related("scan").defer("scan__content")
    prefetch = Prefetch("certificates", current, to_attr="current")
    return items.prefetch_related(prefetch)  # type: ignore[no-redef]


def with_expiry(items: QuerySet[Item]) -> QuerySet[Item]:
    """Annotate `expires`, the last day of any current certificate; None if there is none."""
    end = Coalesce("certificates__valid_until", Value(date.max))
    return items.annotate(expires=Max(end, filter=Q(certificates__state=Certificate.State.CURRENT)))


def expiring(day: date, days: int = WARNING_DAYS) -> list[Certificate]:
    """The last certificates of items in use that have ended or will within `days`, by their end."""
    due = Q(status=Item.Status.IN_USE, expires__lte=day + timedelta(days))
    items = with_certificates(with_expiry(Item.objects.all()).filter(due))
    return sorted((max(item.current, key=_end) for item in items), key=_end)


def validity_on(item: Item, day: date) -> Validity:
    """Say whether an item from `with_certificates` has a valid certificate on a day."""
    certificate = applicable(item.current, day)
    if item.retired_on:
        return Validity(certificate, "retired", "retired")
    if certificate is None:
        return Validity(None, "expired", "no certificate")
    if day < certificate.valid_from:
        return Validity(certificate, "expiring", "not yet valid")
    if certificate.days_from(day):
        return Validity(certificate, "expired", "expired")
    left = (max(map(_end, item.current)) - day).days
    if left > WARNING_DAYS:
        return Validity(certificate, "valid", "valid")
    when = {0: "today", 1: "tomorrow"}.get(left, f"in {left} days")
    return Validity(certificate, "expiring", f"expires {when}")


def _end(certificate: Certificate) -> date:
    return certificate.valid_until or date.max
