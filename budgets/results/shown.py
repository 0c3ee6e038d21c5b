"""A stored budget's evaluation as pages, pictures and reports show it."""

from collections.abc import Iterable

from budgets.models import Budget
from budgets.models.budget import RESULT
from labunc.metrology import Evaluation
from labunc.metrology.combined import by_own_equation, combination_of


def as_shown(
    budget: Budget, evaluation: Evaluation, determinations: Iterable[Budget] | None = None
) -> Evaluation:
    """Set out a mean or total by the method's equation. Its `determinations` may be at hand."""
    if not combination_of(evaluation.document):
        return evaluation
    if determinations is None:
        determinations = Budget.objects.filter(
            run=budget.run_id,
            sample=budget.sample_id,
            analyte=budget.analyte,
            revision=budget.revision,
            determination__gt=RESULT,
        ).order_by("determination")
    singles = [one.evaluate() for one in determinations if not one.problem]
    return by_own_equation(evaluation, singles)
