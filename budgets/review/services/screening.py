"""What is worked out for submitted budgets before they are reviewed.

Monte Carlo runs where it is called for, and its finding joins the budget's. `Budget.screening` gets
what the review page needs of a document, which is too slow to read there: the `sizes` of its
findings and, with limits, the `basis` and `probability` of the decision on conformity.
"""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse

from budgets.models import Budget, Run, State
from budgets.review.services import monte_carlo
from budgets.review.services.finding_sizes import FindingSizes
from labunc import bulk
from labunc.accounts import audit
from labunc.accounts.models import User
from labunc.accounts.roles import Action, require
from labunc.errors import Invalid
from labunc.jobs import services as jobs
from labunc.jobs.models import Job
from labunc.jobs.work import Finished, Progress, register
from labunc.metrology import Result, evaluate_many
from labunc.metrology.reading import DocumentReader
from labunc.metrology.unit_checks import as_stored_by
from labunc.metrology.verdict_text import verdict

BATCH = 250
SECONDS_IN_A_PAGE = 2.0  # what takes longer is left to a job


def unscreened(run: Run) -> QuerySet[Budget]:
    return run.budgets.filter(state=State.SUBMITTED, screening__isnull=True)


def screen(
    *,
    user: User,
    run: Run,
    seconds: float = math.inf,
    progress: Callable[[float, float, str], None] | None = None,
) -> bool:
    """Screen the run's submitted budgets for so many seconds, and say whether all are done.

    It works outside the writer's lock and stores batch by batch, so a later call goes on from here.
    """
    require(user, Action.ENTER)
    end, sizes = time.monotonic() + seconds, FindingSizes(run)
    ids = list(unscreened(run).order_by("pk").values_list("pk", flat=True))
    for start in range(0, len(ids), BATCH):
        waiting = unscreened(run).filter(pk__in=ids[start : start + BATCH]).defer("shares")
        done: dict[tuple[int, str], dict[str, Any]] = {}
        for budget, result in _evaluated(list(waiting.order_by("pk"))):
            if time.monotonic() >= end:
                _store(user, run, done)
                return False
            if progress:
                progress(start + len(done), len(ids), "Monte Carlo, where it is called for")
            done[budget.pk, budget.digest] = _screened(budget, result, sizes)
        _store(user, run, done)
    return True


def screen_or_start_job(*, user: User, run: Run) -> Job | None:
    """Screen while a page can wait for it, and leave the rest to a job."""
    if screen(user=user, run=run, seconds=SECONDS_IN_A_PAGE):
        return None
    back, title = reverse("budgets:review_run", args=[run.pk]), f"Checks before the review of {run}"
    return jobs.start(user=user, title=title, work=screen_run, back=back, pk=run.pk)


@register("screen-run")
def screen_run(progress: Progress, *, user: User, pk: int) -> Finished:
    screen(user=user, run=Run.objects.get(pk=pk), progress=progress)
    link = reverse("budgets:review_run", args=[pk])
    return Finished("The results are ready for review.", link=link)


def _evaluated(budgets: Sequence[Budget]) -> Iterator[tuple[Budget, Result]]:
    reader = DocumentReader()
    documents = [as_stored_by(one.engine_version, reader.read(one.document)) for one in budgets]
    for budget, result in zip(budgets, evaluate_many(documents), strict=True):
        if isinstance(result, Invalid):
            raise Invalid(f"{budget} cannot be evaluated: {result} Save the run again.")
        yield budget, result


def _screened(budget: Budget, result: Result, sizes: FindingSizes) -> dict[str, Any]:
    screening: dict[str, Any] = {"sizes": sizes.of(result, budget.analyte)}
    if result.conformity and (limits := result.document.limits):
        screening["basis"] = verdict(limits, result.conformity, result.unit, result.u).basis
        screening["probability"] = result.conformity.probability
    if not monte_carlo.calls_for_monte_carlo(result):
        return {"screening": screening}
    simulated = monte_carlo.simulated(result, monte_carlo.NONLINEAR in budget.finding_codes)
    screening["sizes"][monte_carlo.NONLINEAR] = simulated["gap"]
    return {"screening": screening, "monte_carlo": simulated}


@transaction.atomic
def _store(user: User, run: Run, done: dict[tuple[int, str], dict[str, Any]]) -> None:
    """Store what was found, in those budgets that nobody has changed or screened meanwhile."""
    stored = unscreened(run).filter(pk__in=[pk for pk, _ in done]).defer("document", "shares")
    budgets = [one for one in stored.select_related("sample") if (one.pk, one.digest) in done]
    changes = []
    for budget in budgets:
        found = done[budget.pk, budget.digest]
        budget.screening = found["screening"]
        if simulated := found.get("monte_carlo"):
            budget.monte_carlo = simulated
            budget.findings += budget.monte_carlo_findings
            changes.append(audit.Change(budget, {"monte_carlo": None}, {"monte_carlo": simulated}))
    written = ("screening", "monte_carlo", "findings")
    bulk.update(Budget, budgets, [f for f in Budget._meta.concrete_fields if f.name in written])
    audit.log_many(user=user, action="checked by Monte Carlo", changes=changes)
