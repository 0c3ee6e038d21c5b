"""Reading a method's newest results, with a bound on the work however many it has."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from django.db.models import Exists, OuterRef, QuerySet

from budgets.claims.statement import ClaimBasis
from budgets.models import Budget, Method, MethodVersion, Run, State
from budgets.models.budget import RESULT

MOST_RUNS = 50
MOST_BUDGETS = 20_000

# The keys are stored in claims.
LEFT_OUT = {
    "below-loq": "below the LOQ",
    "extrapolation": "outside the calibrated range",
    "held-back": "held back by a failed check",
    "not-positive": "not above zero, or exact",
}


class Figures(NamedTuple):
    """A budget's headline. `left_out` is a key of LEFT_OUT, or empty."""

    pk: int
    run: int
    sample: int
    analyte: str
    determination: int
    value: float
    u: float
    U: float
    unit: str
    loq: float | None
    approved: bool
    simulated: bool
    left_out: str


@dataclass(frozen=True)
class StoredResults:
    """The budgets of a version's newest runs. `days` holds each run's day, newest first."""

    version: MethodVersion
    days: dict[int, dt.date]
    budgets: list[Figures]
    since: dt.date | None = None
    thinned: bool = False

    @cached_property
    def by_analyte(self) -> dict[str, list[Figures]]:
        """The reported results that count, in the method's order of analytes."""
        found: dict[str, list[Figures]] = {one.name: [] for one in self.version.definition.analytes}
        for one in self.budgets:
            if one.determination == RESULT and not one.left_out:
                found.setdefault(one.analyte, []).append(one)
        return {analyte: results for analyte, results in found.items() if results}

    @cached_property
    def determinations(self) -> dict[tuple[int, int, str], list[Figures]]:
        """Those of each mean, by run, sample and analyte."""
        found = defaultdict(list)
        for one in self.budgets:
            if one.determination != RESULT:
                found[one.run, one.sample, one.analyte].append(one)
        return dict(found)

    def determinations_of(self, result: Figures) -> list[Figures]:
        return self.determinations.get((result.run, result.sample, result.analyte), [])

    @property
    def basis(self) -> ClaimBasis:
        counted = [one for results in self.by_analyte.values() for one in results]
        reasons = Counter(b.left_out for b in self.budgets if b.determination == RESULT)
        days = sorted(day.isoformat() for day in self.days.values()) or [""]
        return ClaimBasis(
            run_ids=list(self.days),
            first_day=days[0],
            last_day=days[-1],
            since=self.since.isoformat() if self.since else "",
            results=len(counted),
            approved=sum(one.approved for one in counted),
            left_out={reason: reasons[reason] for reason in LEFT_OUT if reasons[reason]},
            thinned=self.thinned,
            simulated=any(one.simulated for one in counted),
        )


def stored_results(method: Method, since: dt.date | None = None) -> StoredResults:
    """Read those of the version in force or, while it has none, of the version last used.

    Simulated runs count only where there are no others.
    """
    version = method.version_in_force
    runs = runs_with_results(method.pk).filter(date__gte=since or dt.date.min)
    if not runs.filter(version=version).exists() and (last := runs.only("version").first()):
        version = last.version
    runs = runs.filter(version=version)
    for simulated in (False, True):
        if days := dict(runs.filter(simulated=simulated).values_list("pk", "date")[:MOST_RUNS]):
            each = MOST_BUDGETS // len(days)
            budgets = figures_of(list(days), each)
            thinned = each in Counter(one.run for one in budgets).values()
            return StoredResults(version, days, budgets, since, thinned)
    return StoredResults(version, {}, [], since)


def runs_with_results(method_id: int) -> QuerySet[Run]:
    """The method's runs that have a result, newest first."""
    results = _current().filter(run=OuterRef("pk"))
    return Run.objects.filter(Exists(results), version__method=method_id, retired=False)


def figures_of(run_ids: Sequence[int], each: int) -> list[Figures]:
    """Read the first `each` budgets of every run. They are stored sample by sample."""
    columns = [name for name in Figures._fields if name not in ("approved", "left_out")]
    parts = [
        Budget.objects.filter(
            pk__in=_current().filter(run=run).order_by("pk").values("pk")[:each]
        ).values(*columns, "state", "held_back", "findings")
        for run in run_ids
    ]
    found = []
    for row in parts[0].union(*parts[1:], all=True) if parts else ():
        reasons = {finding["code"] for finding in row.pop("findings")}
        reasons |= {"held-back"} if row.pop("held_back") else set()
        reasons |= {"not-positive"} if row["value"] <= 0 or not row["U"] else set()
        left_out = next((reason for reason in LEFT_OUT if reason in reasons), "")
        approved = row.pop("state") == State.APPROVED
        found.append(Figures(**row, approved=approved, left_out=left_out))
    return sorted(found)


def _current() -> QuerySet[Budget]:
    return Budget.objects.computed().filter(latest=True)
