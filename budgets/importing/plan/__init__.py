"""Plans an import: what a run would hold, given a file. Nothing here stores anything."""

from budgets.importing.plan.import_plan import Plan
from budgets.importing.plan.proposal import propose

__all__ = ["Plan", "propose"]
