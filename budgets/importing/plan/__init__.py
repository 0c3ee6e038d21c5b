"""From what a file says to what a run would hold. Nothing here stores anything."""

from budgets.importing.plan.plan import Plan
from budgets.importing.plan.proposal import propose

__all__ = ["Plan", "propose"]
