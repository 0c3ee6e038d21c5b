"""Results that a finding of their batch holds back. A reviewer who signs one releases it."""

from django.db.models import Q

from budgets.models import Budget
from budgets.models.review import UNSIGNED

HELD_BACK = "held back"  # it stands where the figure would
STILL_HELD_BACK = Q(held_back=True, state__in=UNSIGNED)


def is_held_back(budget: Budget) -> bool:
    return budget.held_back and not budget.is_signed


def is_usable(budget: Budget) -> bool:
    return not (budget.problem or is_held_back(budget))


def reported(budget: Budget) -> str:
    """What goes to the client."""
    return HELD_BACK if is_held_back(budget) else budget.reported
