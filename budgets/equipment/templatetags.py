"""`{% load equipment %}`: checks that are due or failed, for Home and for a budget's page."""

from django import template
from django.utils import timezone

from budgets.domain.failed_equipment import count_failed
from budgets.equipment.failed_checks import failures_behind, has_open_results
from budgets.models import Budget
from instruments.checks.failures import Failure, failures
from instruments.checks.schedule import Standing, due_or_failed

register = template.Library()

LOOKED_BACK = 10  # failures that have ended; each costs a query


@register.simple_tag
def checks_due() -> list[Standing]:
    return due_or_failed(timezone.localdate())


@register.simple_tag
def unsettled_failures() -> list[Failure]:
    """The latest failures of equipment that is back in use or retired, with results still open."""
    ended = {
        (one.check.plan_id, one.next_good): one
        for one in failures()
        if one.next_good or one.check.plan.item.retired_on
    }
    return [one for one in list(ended.values())[::-1][:LOOKED_BACK] if has_open_results(one)]


@register.simple_tag
def failures_since_signing(budget: Budget) -> list[Failure]:
    """The failed checks behind a signed budget that its own findings do not tell of."""
    if not budget.is_signed or (budget.latest and not budget.outdated):
        return []
    found = failures_behind(budget)
    return found if len(found) > count_failed(budget.findings) else []
