"""Monte Carlo for every result of a run, as a job."""

from collections.abc import Iterator, Sequence

from django.db.models import QuerySet
from django.urls import reverse

from budgets.common.file_names import file_stem
from budgets.models import Budget, Run
from budgets.runs.simulation_csv import MonteCarloCheck, as_csv
from labunc.accounts.models import User
from labunc.errors import Conflict, Invalid
from labunc.jobs import services as jobs
from labunc.jobs.models import Job
from labunc.jobs.work import Finished, Progress, register
from labunc.wording import first_of


def start_run_simulation(*, user: User, run: Run) -> Job:
    if not _results(run).exists():
        raise Conflict(f"{run} has no result with figures yet. Complete the run first.")
    back = reverse("budgets:run_results", args=[run.pk])
    title = f"Monte Carlo for {run}"
    return jobs.start(user=user, title=title, work=simulate_run, back=back, pk=run.pk)


@register("run-monte-carlo")
def simulate_run(progress: Progress, *, user: User, pk: int) -> Finished:
    run = Run.objects.get(pk=pk)
    simulated = list(_simulated(run, progress))
    name = f"{file_stem(run, 'monte-carlo')}.csv"
    return Finished("\n".join(_summary(simulated)), file_name=name, file=as_csv(simulated))


def _results(run: Run) -> QuerySet[Budget]:
    return Budget.objects.filter(run=run).results().computed().order_by("pk")


def _simulated(run: Run, progress: Progress) -> Iterator[MonteCarloCheck]:
    """Simulate each result, read when its turn comes so that row and document belong together."""
    ids = list(_results(run).values_list("pk", flat=True))
    for done, pk in enumerate(ids):
        progress(done, len(ids), f"Result {done + 1:,} of {len(ids):,}")
        for budget in _results(run).filter(pk=pk).defer(None).select_related("sample"):
            try:
                yield MonteCarloCheck(budget, budget.evaluate(monte_carlo=True).monte_carlo)
            except Invalid as refusal:
                yield MonteCarloCheck(budget, None, str(refusal))
            del budget.document  # thousands of them would fill the memory


def _summary(simulated: Sequence[MonteCarloCheck]) -> Iterator[str]:
    confirmed = sum(bool(one.confirmed) for one in simulated)
    yield (
        f"Monte Carlo confirms the first-order interval of {confirmed:,} of "
        f"{len(simulated):,} results."
    )
    slight = [one for one in simulated if one.confirmed is False and not one.contradicted]
    groups = {
        "Contradicted, so open the budget and run Monte Carlo there": [
            one for one in simulated if one.contradicted
        ],
        "Outside the strict tolerance, but by too little for a finding": slight,
        "Could not be simulated": [one for one in simulated if one.confirmed is None],
    }
    for words, members in groups.items():
        if members:
            yield f"{words}: {first_of([one.budget for one in members], 3)}."
    yield "The file has both intervals of each result, their distance, and the distance allowed."
