"""Choosing among a run's results, and changing the state of thousands without their documents."""

from collections.abc import Collection, Sequence
from typing import Any

from budgets.models import Budget, Run
from budgets.models.budget import RESULT, BudgetQuerySet
from labunc.accounts import audit
from labunc.accounts.models import User
from labunc.errors import Conflict, Invalid
from labunc.wording import first_of

# Ids of budgets, or None for all that the step applies to.
Selection = Collection[int] | None

BATCH = 900
NAMED = 3


def budgets_of(run: Run) -> BudgetQuerySet:
    """A run's budgets without their documents and shares, in the order in which they were made."""
    return run.budgets.defer("document", "shares").select_related("sample").order_by("pk")


def selected_budgets(
    run: Run, budgets: Selection, states: Collection[str], step: str
) -> list[Budget]:
    """The newest revisions in one of these states, each mean with its determinations.

    `step` completes "cannot be …" in a refusal.
    """
    latest = budgets_of(run).filter(latest=True)
    if budgets is None:
        found = list(latest.filter(state__in=states).live())
        if not found:
            raise Conflict(f"{run} has no results that can be {step}.")
        return found
    if not budgets:
        raise Invalid("Choose at least one result.", "budgets")
    stored = {budget.pk: budget for budget in latest}
    if unknown := sorted(set(budgets) - stored.keys()):
        raise Invalid(
            f"Budget {unknown[0]} is not the newest revision of a result of {run}.", "budgets"
        )
    wanted = {result_key(stored[pk]) for pk in budgets}
    found = [budget for budget in stored.values() if result_key(budget) in wanted]
    for budget in found:
        if budget.state not in states:
            raise Conflict(f"{budget} cannot be {step}: its state is “{budget.state}”.")
    return found


def result_key(budget: Budget) -> tuple[int, str]:
    """The key that a result shares with its determinations and its other revisions."""
    return budget.sample_id, budget.analyte


def results_among(budgets: Sequence[Budget]) -> list[Budget]:
    return [budget for budget in budgets if budget.determination == RESULT]


def earlier_revisions(run: Run, budgets: Sequence[Budget]) -> list[Budget]:
    """The revisions that these directly amend, with their determinations."""
    amended = {(*result_key(one), one.revision - 1) for one in budgets if one.revision > 1}
    if not amended:
        return []
    earlier = budgets_of(run).filter(latest=False)
    return [one for one in earlier if (*result_key(one), one.revision) in amended]


def list_names(budgets: Sequence[Budget]) -> str:
    return first_of(budgets, NAMED)


def update_budgets(
    user: User,
    budgets: Sequence[Budget],
    action: str,
    why: str = "",
    *,
    accepted: dict[int, list[dict[str, str]]] | None = None,
    **fields: Any,
) -> None:
    """Give all these budgets the same fields, and each its own accepted findings."""
    changes, accepting = [], []
    for budget in budgets:
        before = audit.snapshot(budget)
        for name, value in fields.items():
            setattr(budget, name, value)
        if accepted and accepted[budget.pk]:
            budget.accepted = accepted[budget.pk]
            accepting.append(budget)
        changes.append(audit.Change(budget, before, audit.snapshot(budget)))
    for start in range(0, len(budgets), BATCH):
        ids = [budget.pk for budget in budgets[start : start + BATCH]]
        Budget.objects.filter(pk__in=ids).update(**fields)
    Budget.objects.bulk_update(accepting, ["accepted"], batch_size=100)
    audit.log_many(user=user, action=action, changes=changes, reason=why)
