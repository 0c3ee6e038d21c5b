"""Failed checks, and the days of measurement that each puts in doubt."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import OuterRef, Q, Subquery

from instruments.models import EquipmentCheck
from labunc.metrology.statement import figure


@dataclass(frozen=True)
class Failure:
    """A failed check, with the days of its plan's good checks before and after it."""

    check: EquipmentCheck
    last_good: date | None
    next_good: date | None

    @property
    def first_day(self) -> date | None:
        """The last good check's own day counts, since the fault may have come right after it."""
        return self.last_good or self.check.certified_since

    @property
    def last_day(self) -> date | None:
        """The eve of the next good check, but not before the failure. None until one passes."""
        return self.next_good and max(self.check.day, self.next_good - timedelta(1))

    def covers(self, day: date) -> bool:
        return (self.first_day or day) <= day <= (self.last_day or day)

    @property
    def description(self) -> str:
        """What failed, and since when. It goes into budgets, so later checks must not change it."""
        check = self.check
        if self.last_good:
            since = f"Its last good check was on {self.last_good}."
        elif check.certified_since:
            since = f"It has had no good check since its certificate of {check.certified_since}."
        else:
            since = "It had no good check before."
        what = f"{check.plan.item.code} failed its check at {check.point} on {check.day}"
        return f"{what}: {faults(check)}. {since}"


def faults(check: EquipmentCheck) -> str:
    """Name the errors that are beyond their limits."""
    units, outcome = check.units, check.outcome
    return "; ".join(
        f"{name[0].lower()}{name[1:]} {one.text} {units.limit}, "
        f"limit {sign}{figure(one.limit)} {units.limit}"
        for name, one, sign in (
            (units.error, outcome.error, "±"),
            (units.random, outcome.random, ""),
        )
        if one.is_beyond
    )


def failures(**filters: object) -> list[Failure]:
    """The failed checks that stand, oldest first, in one query. `filters` narrow the checks."""
    standing = EquipmentCheck.objects.filter(withdrawn=False)
    good = standing.filter(plan=OuterRef("plan"), passed=True).values("day")
    # The checks of one day follow each other as they were recorded.
    earlier = Q(day__lt=OuterRef("day")) | Q(day=OuterRef("day"), pk__lt=OuterRef("pk"))
    later = Q(day__gt=OuterRef("day")) | Q(day=OuterRef("day"), pk__gt=OuterRef("pk"))
    failed = standing.filter(passed=False, **filters).annotate(
        last_good=Subquery(good.filter(earlier).order_by("-day")[:1]),
        next_good=Subquery(good.filter(later).order_by("day")[:1]),
    )
    return [
        Failure(check, check.last_good, check.next_good)
        for check in failed.select_related("plan__item").order_by("day", "pk")
    ]


def first_covering(found: Iterable[Failure], day: date) -> dict[int, Failure]:
    """For each item, by its id, the first of these failures that puts the day in doubt."""
    first: dict[int, Failure] = {}
    for failure in found:
        if failure.covers(day):
            first.setdefault(failure.check.plan.item_id, failure)
    return first
