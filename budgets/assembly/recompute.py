"""Bringing a run's stored budgets into line with its records. For other services to call."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable

from django.db.models import QuerySet

from budgets.assembly import Outcome, load, outcomes
from budgets.assembly.assessment import readings_hash, store_assessment, stored_findings
from budgets.assembly.budget_fields import DROPPED, BudgetFields, budget_fields
from budgets.assembly.control_results import store_control_results
from budgets.assembly.dependent_runs import runs_resting_on
from budgets.assembly.document_bases import pack_documents
from budgets.domain.batch.finding import BatchFinding
from budgets.domain.batch.verdict import keep_verdict
from budgets.domain.failed_equipment import count_failed
from budgets.domain.records import SampleName
from budgets.domain.run_data import RunData
from budgets.models import Budget, Comment, Run, RunAssessment, Sample, State
from budgets.models.budget import RESULT, BudgetQuerySet
from instruments.services import mark_used
from labunc import __version__
from labunc.accounts import audit
from labunc.accounts.models import User
from labunc.metrology.writing import DocumentWriter

BUDGETS_AT_ONCE = 5000
Key = tuple[int, str]  # sample, analyte
# These are about the method, and say nothing new of a result that was signed under it.
_ADVICE = {"study-formula"}


def recompute(user: User | None, run: Run, reason: str = "") -> None:
    """Bring a run's budgets into line with its records.

    Drafts follow them, and a submitted budget that changes becomes a draft again. An approved one
    never changes: it is marked as outdated, until someone amends it.
    """
    recompute_runs(user, [run], reason)


def recompute_runs(user: User | None, runs: Iterable[Run], reason: str) -> None:
    """Recompute runs, oldest first, and the later runs that their control results reach."""
    waiting = dict.fromkeys(runs, reason)
    while waiting:
        run = min(waiting, key=lambda one: (one.date, one.pk))
        data = None if run.retired else load(run)
        flagged, of_means = _store_in_parts(user, run, data, waiting.pop(run))
        for other in runs_resting_on(run, flagged):
            waiting.setdefault(other, f"An approved result of {run} changed.")
        store_assessment(run, data, of_means)
        for later in store_control_results(run, data):
            waiting.setdefault(later, f"The control results of {run} changed.")


def recompute_samples(
    user: User | None, run: Run, samples: Collection[Sample], reason: str
) -> None:
    """Recompute after only these samples' determinations changed.

    That reaches no other result if the change is one of entries, such as a mass, and each sample
    has one determination. Readings and the scatter of determinations are pooled over the run.
    """
    data, codes = load(run), {sample.code for sample in samples}
    rows = [one for one in data.determinations if one.sample.code in codes]
    assessed = RunAssessment.objects.filter(run=run, readings=readings_hash(data))
    is_stale = run.budgets.unsigned().exclude(engine_version=__version__).exists()
    if is_stale or len(rows) != len(codes) or not _has_learned(assessed, data):
        recompute(user, run, reason)
        return
    keep_verdict(data, stored_findings(assessed.get(), rows))
    found = outcomes(data, samples=codes)
    flagged = _store_budgets(user, run, run.budgets.filter(sample__in=samples), found, reason)
    follow_results(user, run, flagged)


def follow_results(user: User | None, run: Run, sample_ids: Collection[int]) -> None:
    """Recompute the runs that take over this run's approved results on these samples."""
    recompute_runs(user, runs_resting_on(run, sample_ids), f"An approved result of {run} changed.")


def _has_learned(assessed: QuerySet[RunAssessment], data: RunData) -> bool:
    """Whether the run was last assessed with these very earlier runs."""
    return any(
        [pk for pk, _ in learned["runs"]] == [pk for pk, _ in data.learned.runs]
        for learned in assessed.values_list("learned", flat=True)
    )


def _store_in_parts(
    user: User | None, run: Run, data: RunData | None, reason: str
) -> tuple[set[int], list[BatchFinding]]:
    """Work out and store some samples at a time, so that memory does not grow with the run.

    Returns the samples that `_store_budgets` names, and what the means' determinations disagree on.
    """
    flagged, disagreements, parts = set(), [], _parts(data) if data else []
    for part in parts:
        assert data
        found = outcomes(data, samples={sample.code for sample in part})
        stored = run.budgets.filter(sample__in=[sample.pk for sample in part])
        flagged |= _store_budgets(user, run, stored, found, reason)
        disagreements += [one.disagreement for one in found if one.disagreement]
    left = run.budgets.exclude(sample__in=[sample.pk for part in parts for sample in part])
    return flagged | _store_budgets(user, run, left, [], reason), disagreements


def _parts(data: RunData) -> list[list[SampleName]]:
    """The run's samples in their order, in parts of about BUDGETS_AT_ONCE."""
    parts: list[list[SampleName]] = []
    size = BUDGETS_AT_ONCE
    for sample, rows in Counter(one.sample for one in data.determinations).items():
        if size >= BUDGETS_AT_ONCE:
            parts.append([])
            size = 0
        parts[-1].append(sample)
        size += (rows + (rows > 1)) * len(data.definition.analytes)
    return parts


def _store_budgets(
    user: User | None, run: Run, so_far: BudgetQuerySet, found: list[Outcome], reason: str
) -> set[int]:
    """Store them, and return the samples with a signed result that became outdated or current."""
    flagged = set()
    fresh: dict[Key, dict[int, BudgetFields]] = defaultdict(dict)
    samples, writer = {}, DocumentWriter()
    for outcome in found:
        samples[outcome.sample.pk] = Sample(pk=outcome.sample.pk, code=outcome.sample.code)
        fields = budget_fields(outcome.result, writer)
        fresh[outcome.sample.pk, outcome.analyte][outcome.determination] = fields
    stored: dict[Key, dict[int, Budget]] = defaultdict(dict)
    for budget in so_far.filter(latest=True).defer("document").select_related("sample"):
        samples[budget.sample_id] = budget.sample
        stored[budget.sample_id, budget.analyte][budget.determination] = budget

    commented = set(Comment.objects.filter(budget__run=run).values_list("budget", flat=True))
    changed: list[Budget] = []
    gone: list[Budget] = []
    for key in {**fresh, **stored}:
        computed, budgets = fresh[key], stored[key]
        head = budgets.get(RESULT) or Budget(run=run, sample=samples[key[0]], analyte=key[1])
        if head.state == State.WITHDRAWN:
            continue
        if head.is_signed:
            if _mark_if_outdated(user, head, computed.get(RESULT), reason):
                flagged.add(head.sample_id)
            continue
        for number, budget in budgets.items():
            if number in computed:
                continue
            # What a reviewer has seen, or what amends an approved result, leaves a trace.
            seen = budget.state != State.DRAFT or budget.revision > 1 or budget.pk in commented
            if seen and (number == RESULT or budget.pk in commented):
                computed[number] = DROPPED
            else:
                gone.append(budget)
        changed += _updated(run, head, budgets, computed)

    audit.delete(user=user, records=gone, action="removed", reason=reason)
    pack_documents(run, changed)
    audit.save_many(user=user, records=changed, action="computed", reason=reason)
    used = {int(pk) for ids in {one.certificate_ids for one in changed} for pk in ids.split()}
    run.certificates.add(*used)
    mark_used(used, user=user)
    return flagged


def _updated(
    run: Run, head: Budget, budgets: dict[int, Budget], computed: dict[int, BudgetFields]
) -> list[Budget]:
    """The budgets of one result that have to be saved."""

    def is_current(number: int) -> bool:
        budget, fields = budgets.get(number), computed[number]
        if budget is None or (budget.version_id, budget.problem) != (
            run.version_id,
            fields.problem,
        ):
            return False
        if budget.engine_version != __version__:  # an upgrade takes nothing sound out of review
            return budget.state == State.SUBMITTED and _gives_the_same(budget, fields)
        return budget.digest == fields.digest

    if all(map(is_current, computed)):
        return []
    review = {"state": head.state, "revision": head.revision, "reason": head.reason}
    if head.state == State.SUBMITTED:
        review |= {"state": State.DRAFT, "submitted_by": None, "submitted_at": None}
    updated = []
    for number, fields in computed.items():
        budget = budgets.get(number) or (
            head
            if number == RESULT
            else Budget(run=run, sample=head.sample, analyte=head.analyte, determination=number)
        )
        for name, value in (vars(fields) | review).items():
            setattr(budget, name, value)
        budget.version_id, budget.engine_version = run.version_id, __version__
        updated.append(budget)
    return updated


def _mark_if_outdated(
    user: User | None, budget: Budget, fields: BudgetFields | None, reason: str
) -> bool:
    """Flag a signed budget whose records now give other figures. Wording alone does not count.

    Returns whether the flag changed.
    """
    outdated = fields is None or not _gives_the_same(budget, fields)
    if outdated != budget.outdated:
        Budget.objects.filter(pk=budget.pk).update(outdated=outdated)
        audit.log(
            user=user,
            record=budget,
            action="outdated" if outdated else "current again",
            before={"outdated": not outdated},
            after={"outdated": outdated},
            reason=reason,
        )
    return outdated != budget.outdated


def _gives_the_same(budget: Budget, fields: BudgetFields) -> bool:
    return (
        all(
            getattr(fields, name) == getattr(budget, name)
            for name in ("certificate_ids", "conforms", "unit", "simulated")
        )
        and count_failed(fields.findings) <= count_failed(budget.findings)
        and {finding["code"] for finding in fields.findings} - _ADVICE
        == {one["code"] for one in budget.findings if one not in budget.monte_carlo_findings}
        - _ADVICE
        and all(
            getattr(fields, name) is not None
            and math.isclose(getattr(fields, name), getattr(budget, name))
            for name in ("value", "U")
        )
    )
