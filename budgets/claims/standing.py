"""Whether a claim still stands: its date of review, its version, and the results since."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import geometric_mean, median
from typing import NamedTuple

from django.db.models import QuerySet
from django.utils import timezone

from budgets.claims.bands import claimed_U, nearest_band, reaches
from budgets.claims.statement import AnalyteUncertainty, UncertaintyStatement, read_statement
from budgets.claims.stored_results import Figures, figures_of, runs_with_results
from budgets.models import Claim, State
from budgets.models.budget import RESULT
from budgets.review.services.logged_state import ASK_TO_VERIFY, is_as_logged
from labunc.errors import Conflict
from labunc.metrology.statement import significant
from labunc.wording import some_of

NOTICE = dt.timedelta(30)
NEWEST_RUNS, BUDGETS_OF_A_RUN = 5, 400
RUNS_FOR_A_BAND = 3
MOST_OUTSIDE = 0.2  # of an analyte's newer results


class Alert(NamedTuple):
    """A reason to review a claim. One that is not `grave` is only a notice."""

    code: str
    message: str
    grave: bool = True


def claims_in_force() -> QuerySet[Claim]:
    claims = Claim.objects.filter(state=State.APPROVED, method__retired=False)
    return claims.select_related("method", "version").order_by("review_by")


def signed_statement(claim: Claim) -> UncertaintyStatement:
    """Read a claim's statement, if it is the one whose hash the audit trail holds."""
    if not is_as_logged(claim):
        raise Conflict(f"{claim} is not what was signed. {ASK_TO_VERIFY}")
    return read_statement(claim.content)


def alerts_of(claim: Claim) -> list[Alert]:
    """List the reasons to review a claim that is in force, the gravest first."""
    if claim.state != State.APPROVED:
        return []
    try:
        found = list(_outgrown(claim, signed_statement(claim)))
    except Conflict as fault:
        return [Alert("altered", str(fault))]
    if claim.version.state != State.APPROVED:
        message = f"It is of version {claim.version.number}, which is no longer in force."
        found.append(Alert("new-version", message))
    today = timezone.localdate()
    if claim.review_by < today:
        found.append(Alert("review-overdue", f"Its review was due on {claim.review_by}."))
    elif claim.review_by <= today + NOTICE:
        found.append(Alert("review-due", f"Its review is due on {claim.review_by}.", grave=False))
    return found


def _outgrown(claim: Claim, statement: UncertaintyStatement) -> Iterator[Alert]:
    basis = statement.basis
    runs = runs_with_results(claim.method_id).filter(date__gte=basis.first_day)
    runs = runs.exclude(pk__in=basis.run_ids).exclude(
        date=basis.first_day, pk__lt=basis.run_ids[-1]
    )
    if not basis.simulated:
        runs = runs.filter(simulated=False)
    newer = defaultdict(list)
    for one in figures_of(list(runs.values_list("pk", flat=True)[:NEWEST_RUNS]), BUDGETS_OF_A_RUN):
        if one.determination == RESULT and not one.left_out:
            newer[one.analyte].append(one)

    claims = {one.analyte: one for one in statement.analytes}
    grown, outside = {}, []
    for analyte, results in newer.items():
        of = claims.get(analyte)
        within = [one for one in results if of and one.unit == of.unit and reaches(of, one.value)]
        if len(results) - len(within) > MOST_OUTSIDE * len(results):
            outside.append(analyte)
        if of and (factor := _growth(of, within)):
            grown[analyte] = factor
    if grown:
        worst = sorted(grown, key=grown.__getitem__, reverse=True)
        named = some_of(f"{name} ({significant(grown[name], 2)} times)" for name in worst)
        yield Alert("outgrown", f"Newer results have a larger U than it claims: {named}.")
    if outside:
        message = f"Newer results lie outside the levels that it covers: {some_of(outside)}."
        yield Alert("outside-range", message)


def _growth(of: AnalyteUncertainty, results: Sequence[Figures]) -> float:
    """How far the results have outgrown the claim, over all levels or in one band. Else 0."""
    by_band = defaultdict(list)
    for one in results:
        by_band[nearest_band(of, one.value).level].append(one)
    bands = [found for found in by_band.values() if len({r.run for r in found}) >= RUNS_FOR_A_BAND]
    return max(_beyond_chance(of, found) for found in [results, *bands])


def _beyond_chance(of: AnalyteUncertainty, results: Sequence[Figures]) -> float:
    """A run's results share its calibration, so a run counts once. Few runs must show more."""
    by_run = defaultdict(list)
    for one in results:
        by_run[one.run].append(one.U / claimed_U(of, one.value))
    if not by_run:
        return 0.0
    factor = geometric_mean(median(ratios) for ratios in by_run.values())
    return factor if factor > 1.2 + 0.6 / len(by_run) else 0.0
