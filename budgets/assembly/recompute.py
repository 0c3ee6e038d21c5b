"""Bringing a run's stored budgets into line with its records. For other services to call."""

from collections import Counter
from collections.abc import Collection, Iterable

from django.db.models import QuerySet

from budgets.assembly import load, outcomes
from budgets.assembly.assessment import readings_hash, store_assessment, stored_findings
from budgets.assembly.budget_store import BudgetStore
from budgets.assembly.control_results import store_control_results
from budgets.assembly.dependent_runs import runs_resting_on
from budgets.domain.batch.finding import BatchFinding
from budgets.domain.batch.verdict import keep_verdict
from budgets.domain.records import SampleName
from budgets.domain.run_data import RunData
from budgets.models import Run, RunAssessment, Sample
from labunc import __version__
from labunc.accounts.models import User

BUDGETS_AT_ONCE = 1000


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
        store = BudgetStore(user, run, waiting.pop(run))
        of_means = _store_in_parts(store, data)
        for other in runs_resting_on(run, store.flagged):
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
    store = BudgetStore(user, run, reason)
    store.replace(run.budgets.filter(sample__in=samples), outcomes(data, samples=codes))
    follow_results(user, run, store.flagged)


def follow_results(user: User | None, run: Run, sample_ids: Collection[int]) -> None:
    """Recompute the runs that take over this run's approved results on these samples."""
    recompute_runs(user, runs_resting_on(run, sample_ids), f"An approved result of {run} changed.")


def _has_learned(assessed: QuerySet[RunAssessment], data: RunData) -> bool:
    """Whether the run was last assessed with these very earlier runs."""
    return any(
        [pk for pk, _ in learned["runs"]] == [pk for pk, _ in data.learned.runs]
        for learned in assessed.values_list("learned", flat=True)
    )


def _store_in_parts(store: BudgetStore, data: RunData | None) -> list[BatchFinding]:
    """Work out and store some samples at a time, so that memory does not grow with the run.

    Returns what the means' determinations disagree on.
    """
    budgets, disagreements, parts = store.run.budgets, [], _parts(data) if data else []
    for part in parts:
        assert data
        found = outcomes(data, samples={sample.code for sample in part})
        store.replace(budgets.filter(sample__in=[sample.pk for sample in part]), found)
        disagreements += [one.disagreement for one in found if one.disagreement]
    store.replace(budgets.exclude(sample__in=[one.pk for part in parts for one in part]), [])
    return disagreements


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
