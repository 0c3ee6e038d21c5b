"""Taking a run's budgets from draft through submitted to approved or returned.

Each step takes `budgets`, the ids of a selection, or None for all to which it applies. It returns
the results that it changed; the determinations of a mean go with it.
"""

from collections.abc import Mapping, Sequence

from django.db import transaction
from django.db.models import TextField
from django.db.models.functions import Cast
from django.utils import timezone

from budgets.assembly.recompute import follow_results
from budgets.models import Budget, Run, RunAssessment, Sample, State
from budgets.models.review import EDITABLE
from budgets.review.services.comments import add_comment
from budgets.review.services.findings import OpenFinding, acceptances, open_findings, reasons_for
from budgets.review.services.groundwork import Groundwork
from budgets.review.services.screening import screen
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
from budgets.review.services.signature import fingerprint_of, is_self_approval
from budgets.review.services.signed_data import fix_results
from labunc.accounts import audit
from labunc.accounts.models import User
from labunc.accounts.reasons import needed_reason
from labunc.accounts.roles import Action, require, sign
from labunc.errors import Conflict, Invalid
from labunc.wording import all_of


def submitted_budgets(run: Run) -> list[Budget]:
    """The budgets that await review, with the determinations of each mean."""
    return list(budgets_of(run).filter(state=State.SUBMITTED))


def run_fingerprint(run: Run) -> str:
    """Hash all that a reviewer of the run is shown.

    Take it before reading what to show: an edit in between then stops the approval, and cannot slip
    into it.
    """
    submitted = run.budgets.filter(state=State.SUBMITTED).order_by("pk")
    # Parsing these for thousands of budgets would take longer than the rest of the page.
    as_text = [Cast(name, TextField()) for name in ("pk", "findings", "submitted_at")]
    seen = submitted.values_list("digest", "statement", "reason", *as_text)
    whole = "\0".join([text or "" for row in seen for text in row])  # no stored text holds a NUL
    decisions = run.decisions.filter(withdrawn=False).values_list("pk", flat=True)
    verdict = RunAssessment.objects.filter(run=run).values_list(Cast("findings", TextField()))
    samples = Sample.objects.filter(pk__in=submitted.values("sample")).order_by("pk").values_list()
    return fingerprint_of(run.pk, run.edition, whole, *map(list, (decisions, verdict, samples)))


def submit_budgets(*, user: User, run: Run, budgets: Selection = None) -> list[Budget]:
    """Submit results and screen them, however long that takes."""
    submitted = submit_unscreened(user=user, run=run, budgets=budgets)
    screen(user=user, run=run)
    return submitted


@transaction.atomic
def submit_unscreened(*, user: User, run: Run, budgets: Selection = None) -> list[Budget]:
    """Submit results. They cannot be approved until the caller, or someone, has screened them."""
    require(user, Action.ENTER)
    chosen = selected_budgets(run, budgets, EDITABLE, "submitted")
    if incomplete := results_among([one for one in chosen if one.problem]):
        raise Invalid(
            f"There are no figures yet for {list_names(incomplete)}. {incomplete[0].problem} "
            "Complete the run, or submit only the other results.",
            "budgets",
        )
    now = timezone.now()
    update_budgets(
        user, chosen, "submitted", state=State.SUBMITTED, submitted_by=user, submitted_at=now
    )
    return log_on_run(user, run, chosen, "submitted")


@transaction.atomic
def withdraw_submission(*, user: User, run: Run, budgets: Selection = None) -> list[Budget]:
    """Take submitted results back as drafts."""
    require(user, Action.ENTER)
    chosen = selected_budgets(run, budgets, [State.SUBMITTED], "taken back")
    update_budgets(
        user, chosen, "taken back", state=State.DRAFT, submitted_by=None, submitted_at=None
    )
    return log_on_run(user, run, chosen, "taken back")


@transaction.atomic
def return_budgets(*, user: User, run: Run, reason: str, budgets: Selection = None) -> list[Budget]:
    """Send submitted results back to the analyst. The reason becomes a comment on the run."""
    require(user, Action.APPROVE)
    reason = needed_reason(reason)
    chosen = selected_budgets(run, budgets, [State.SUBMITTED], "returned")
    update_budgets(user, chosen, "returned", reason, state=State.RETURNED)
    add_comment(user=user, on=run, text=reason, returned=list_names(results_among(chosen)))
    return log_on_run(user, run, chosen, "returned", reason)


def approve_budgets(
    *,
    user: User,
    run: Run,
    fingerprint: str,
    password: str,
    reasons: Mapping[str, str] | None = None,
    budgets: Selection = None,
) -> list[Budget]:
    """Sign submitted results, as long as the run is what `run_fingerprint` said it was.

    `reasons` accept the open findings, by their keys, or by "code" for all of a kind. The reason
    for a finding that holds results back is the decision that releases them.
    """
    sign(user, password)  # slow on purpose, so before the lock that the transaction takes
    with transaction.atomic():
        run = Run.objects.get(pk=run.pk)
        if fingerprint != run_fingerprint(run):
            raise Conflict(
                f"{run} has been edited or reviewed since you opened it, so nothing was approved. "
                "Look at it as it is now, and sign again."
            )
        chosen = selected_budgets(run, budgets, [State.SUBMITTED], "approved")
        if not run.version.is_signed:
            raise Conflict(f"{run.version} is not approved yet. Approve the method first.")
        if any(budget.screening is None for budget in chosen):
            raise Conflict(
                "Monte Carlo and the other checks before review have not run for all of these "
                "results, so nothing was approved. Open the review again."
            )
        findings = open_findings(chosen)
        work = work_of(user, chosen, findings, Groundwork(run, {one.analyte for one in chosen}))
        own_work = bool(work) and is_self_approval(user, [user.pk], all_of(work))
        given = reasons_for(findings, reasons or {})
        update_budgets(
            user,
            chosen,
            "approved",
            accepted=acceptances(chosen, given),
            state=State.APPROVED,
            approved_by=user,
            approved_at=timezone.now(),
            self_approved=own_work,
        )
        fix_results(user, chosen, given)
        supersede(user, run, chosen)
        _log_decisions(user, run, given)
        return log_on_run(user, run, chosen, "approved")


def work_of(
    user: User, budgets: Sequence[Budget], findings: Sequence[OpenFinding], groundwork: Groundwork
) -> list[str]:
    """Name all that the user had a hand in, of these results and of what they rest on."""
    run = groundwork.run
    makers = {*run.authors, *(budget.submitted_by_id for budget in budgets)}
    decided = [one for one in findings if one.decision and one.decision.user_id == user.pk]
    return [
        *[str(run)] * (user.pk in makers),
        *dict.fromkeys(f"the decision on “{one.title}”" for one in decided),
        *groundwork.work_of(user),
    ]


def _log_decisions(user: User, run: Run, reasons: Mapping[OpenFinding, str]) -> None:
    """Put in the run's history what releases results, and the reasons that no budget keeps."""
    for finding, reason in reasons.items():
        if finding.releases or not finding.budgets:
            names = list_names(results_among(finding.budgets)) or "the run"
            said = f"{finding.wordings[0][0]} Accepted for {names}: {reason}"
            action = "results released" if finding.releases else "finding accepted"
            audit.log(user=user, record=run, action=action, reason=said)


def supersede(user: User, run: Run, signed: Sequence[Budget]) -> None:
    """Put these in the place of their earlier revisions, also in runs that take them over."""
    reasons = {result_key(budget): budget.reason for budget in signed}
    by_reason: dict[str, list[Budget]] = {}
    for earlier in earlier_revisions(run, signed):
        by_reason.setdefault(reasons[result_key(earlier)], []).append(earlier)
    for reason, replaced in by_reason.items():
        update_budgets(user, replaced, "superseded", reason, state=State.SUPERSEDED)
    follow_results(user, run, {budget.sample_id for budget in signed})


def log_on_run(
    user: User, run: Run, budgets: Sequence[Budget], action: str, reason: str = ""
) -> list[Budget]:
    """Add one line to the run's history for a step that each budget logs in full."""
    results = results_among(budgets)
    summary = f"{list_names(results)}. {reason}".strip()
    audit.log(user=user, record=run, action=f"results {action}", reason=summary)
    return results
