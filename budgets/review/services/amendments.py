"""Correcting approved results. They never change: each step makes or removes a later revision."""

from collections.abc import Sequence
from typing import Any

from django.db import transaction
from django.utils import timezone

from budgets.assembly.recompute import recompute
from budgets.models import Budget, Comment, Run, State
from budgets.models.review import EDITABLE
from budgets.review.services.approval import log_on_run, supersede
from budgets.review.services.selection import (
    Selection,
    budgets_of,
    earlier_revisions,
    list_names,
    result_key,
    results_among,
    selected_budgets,
    update_budgets,
)
from budgets.review.services.signed_data import fix_results
from labunc.accounts import audit
from labunc.accounts.models import User
from labunc.accounts.reasons import needed_reason
from labunc.accounts.roles import Action, require, sign
from labunc.errors import Conflict


@transaction.atomic
def amend_budgets(*, user: User, run: Run, reason: str, budgets: Selection = None) -> list[Budget]:
    """Start the next revisions: drafts that follow the records. Returns them.

    The approved ones stay in force until these are approved in their turn. A withdrawn result is
    amended only if it is named.
    """
    require(user, Action.ENTER)
    reason = needed_reason(reason)
    run = Run.objects.get(pk=run.pk)
    states = [State.APPROVED] if budgets is None else [State.APPROVED, State.WITHDRAWN]
    chosen = selected_budgets(run, budgets, states, "amended")
    drafts = {draft.pk for draft in _next_revisions(user, run, chosen, "amended", reason)}
    recompute(user, run, reason)
    log_on_run(user, run, chosen, "amended", reason)
    return [budget for budget in budgets_of(run).results() if budget.pk in drafts]


@transaction.atomic
def reissue_outdated(*, user: User, runs: Sequence[Run], reason: str) -> list[Budget]:
    """Amend every approved result of these runs whose records have changed since."""
    require(user, Action.ENTER)
    drafts = []
    for run in runs:
        if ids := list(run.budgets.results().filter(outdated=True).values_list("pk", flat=True)):
            drafts += amend_budgets(user=user, run=run, reason=reason, budgets=ids)
    if not drafts:
        raise Conflict("None of these results is outdated any more.")
    return drafts


@transaction.atomic
def abandon_amendments(
    *, user: User, run: Run, reason: str, budgets: Selection = None
) -> list[Budget]:
    """Drop unsigned revisions. Returns those before them, which are the newest again."""
    require(user, Action.ENTER)
    reason = needed_reason(reason)
    run = Run.objects.get(pk=run.pk)
    chosen = selected_budgets(run, budgets, EDITABLE, "abandoned")
    drafts = [budget for budget in chosen if budget.revision > 1]
    if not drafts:
        raise Conflict(f"{run} has no draft amendment to abandon.")
    if budgets is not None and (first := [one for one in chosen if one.revision == 1]):
        raise Conflict(f"There is no approved revision to go back to for {list_names(first)}.")
    earlier = earlier_revisions(run, drafts)
    _hand_comments_back(user, run, drafts, earlier, reason)
    audit.delete(user=user, records=drafts, action="abandoned", reason=reason)
    update_budgets(user, earlier, "amendment abandoned", reason, latest=True)
    recompute(user, run, reason)
    return log_on_run(user, run, earlier, "left as approved", reason)


def withdraw_results(
    *, user: User, run: Run, reason: str, password: str, budgets: Selection = None
) -> list[Budget]:
    """Sign that approved results no longer hold, and that no corrected figures replace them.

    Each gets a last revision without figures. An amendment that was begun is abandoned first.
    """
    sign(user, password)
    reason = needed_reason(reason)
    with transaction.atomic():
        run = Run.objects.get(pk=run.pk)
        if budgets is not None:
            begun = run.budgets.filter(state__in=EDITABLE, revision__gt=1)
            if drafts := set(begun.values_list("pk", flat=True)) & set(budgets):
                earlier = abandon_amendments(user=user, run=run, reason=reason, budgets=drafts)
                standing = [one.pk for one in earlier if one.state == State.APPROVED]
                budgets = {*standing, *(set(budgets) - drafts)}
                if not budgets:
                    raise Conflict("These results are withdrawn already. Abandon the amendment.")
        chosen = selected_budgets(run, budgets, [State.APPROVED], "withdrawn")
        last = _next_revisions(
            user,
            run,
            chosen,
            "withdrawn",
            reason,
            state=State.WITHDRAWN,
            problem=f"This result was withdrawn: {reason}",
            approved_by=user,
            approved_at=timezone.now(),
        )
        fix_results(user, last)
        supersede(user, run, last)
        return log_on_run(user, run, last, "withdrawn", reason)


def _next_revisions(
    user: User, run: Run, budgets: Sequence[Budget], action: str, reason: str, **fields: Any
) -> Sequence[Budget]:
    update_budgets(user, budgets, action, reason, latest=False)
    revisions = [
        Budget(
            run=run,
            version_id=run.version_id,
            sample=budget.sample,
            analyte=budget.analyte,
            revision=budget.revision + 1,
            reason=reason,
            **fields,
        )
        for budget in results_among(budgets)
    ]
    return audit.save_many(user=user, records=revisions, action=action, reason=reason)


def _hand_comments_back(
    user: User, run: Run, drafts: Sequence[Budget], earlier: Sequence[Budget], reason: str
) -> None:
    """Move the comments on an abandoned amendment to the revision before it."""
    heirs = {result_key(budget): budget for budget in results_among(earlier)}
    heir_of = {draft.pk: heirs[result_key(draft)] for draft in drafts}
    comments = []
    for comment in Comment.objects.filter(budget__run=run):
        if comment.budget_id in heir_of:
            comment.budget = heir_of[comment.budget_id]
            comments.append(comment)
    audit.save_many(user=user, records=comments, action="moved", reason=reason)
