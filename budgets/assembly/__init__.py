"""From a run's records to its budget documents and their results. Nothing here writes."""

from budgets.assembly.documents import Assembler
from budgets.assembly.loading import load
from budgets.assembly.outcomes import Outcome, outcomes

__all__ = ["Assembler", "Outcome", "load", "outcomes"]
