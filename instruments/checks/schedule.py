"""Which checks are due, and which have failed and not passed since."""

from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import OuterRef, QuerySet, Subquery

from instruments.models import CheckPlan, EquipmentCheck

STATES = ("failed", "overdue", "due", "good", "ended")  # the gravest first
NOTICE = 10  # a check is announced for the last tenth of its interval


@dataclass(frozen=True)
class Standing:
    """A plan on one day. `text` says its state in words, such as "overdue by 3 days"."""

    plan: CheckPlan
    state: str
    text: str
    due: date | None


def due_or_failed(day: date) -> list[Standing]:
    """The checks of items in use that have failed, are overdue or are due, the gravest first."""
    plans = CheckPlan.objects.filter(ended=False, item__retired_on=None)
    return [one for one in standings(plans, day) if one.state != "good"]


def standings(plans: QuerySet[CheckPlan], day: date) -> list[Standing]:
    """The state of these plans, the gravest first, in one query."""
    found = [standing_of(plan, day) for plan in with_last_check(plans)]
    return sorted(found, key=lambda one: (STATES.index(one.state), one.due or day))


def with_last_check(plans: QuerySet[CheckPlan]) -> QuerySet[CheckPlan]:
    checks = EquipmentCheck.objects.filter(plan=OuterRef("pk"), withdrawn=False)
    last = checks.order_by("-day", "-pk")[:1]
    fields = {f"last_{name}": Subquery(last.values(name)) for name in ("day", "passed", "id")}
    return plans.select_related("item").annotate(**fields)


def standing_of(plan: CheckPlan, day: date) -> Standing:
    """The state of a plan from `with_last_check`."""
    if plan.ended or plan.item.retired_on:
        return Standing(plan, "ended", "ended" if plan.ended else "item retired", None)
    if plan.last_passed is False:
        return Standing(plan, "failed", "failed", plan.last_day)
    due = plan.last_day + timedelta(plan.interval_days) if plan.last_day else plan.starts
    left = (due - day).days
    if left < 0:
        return Standing(plan, "overdue", f"overdue by {-left} day{'s' * (left < -1)}", due)
    if left <= plan.interval_days // NOTICE:
        when = {0: "today", 1: "tomorrow"}.get(left, f"in {left} days")
        return Standing(plan, "due", f"due {when}", due)
    return Standing(plan, "good", "passed" if plan.last_day else "not due yet", due)
