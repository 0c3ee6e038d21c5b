"""From what a file says to what a run would hold. Nothing here stores anything."""

from budgets.import_plan.plan import Plan
from budgets.import_plan.proposal import propose

__all__ = ["Plan", "propose"]
