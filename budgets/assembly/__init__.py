"""From a run's records to its budget documents and their results. `recompute` stores them."""

from budgets.assembly.documents import Assembler
from budgets.assembly.loading import load
from budgets.assembly.outcomes import Outcome, outcomes

__all__ = ["Assembler", "Outcome", "load", "outcomes"]
