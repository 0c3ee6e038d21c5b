"""Counting and listing runs by how far they have come through review."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from django.db.models import Count, Exists, Max, OuterRef, Q, QuerySet

from budgets.models import Budget, MethodVersion, Run, State
from budgets.models.budget import BudgetQuerySet
from budgets.models.review import EDITABLE, UNSIGNED
from budgets.results.held_back import STILL_HELD_BACK


@dataclass(frozen=True)
class Progress:
    """A run's results, counted by their newest revision."""

    run: Run
    draft: int = 0
    returned: int = 0
    submitted: int = 0
    approved: int = 0
    withdrawn: int = 0
    incomplete: int = 0
    held_back: int = 0
    ready_but_held_back: int = 0
    outdated: int = 0
    amendments: int = 0  # unsigned, so that the revision before still stands
    flagged: int = 0  # submitted with findings
    submitted_at: datetime | None = None
    submitters: frozenset[int] = frozenset()

    @property
    def editable(self) -> int:
        return self.draft + self.returned

    @property
    def ready(self) -> int:
        return self.editable - self.incomplete

    @property
    def signed(self) -> int:
        return self.approved + self.withdrawn


def progress_of(runs: Iterable[Run]) -> list[Progress]:
    runs = list(runs)
    counts: dict[int, Counter[str]] = defaultdict(Counter)
    submissions: dict[int, dict[int, datetime]] = defaultdict(dict)
    groups = (
        Budget.objects.results()
        .live()
        .filter(run__in=runs)
        .exclude(state=State.SUPERSEDED)
        .values_list("run", "state", "submitted_by")
        .annotate(
            count=Count("*"),
            missing=Count("pk", filter=~Q(problem="")),
            held=Count("pk", filter=STILL_HELD_BACK),
            changed=Count("pk", filter=Q(outdated=True)),
            revised=Count("pk", filter=Q(revision__gt=1)),
            flagged=Count("pk", filter=Q(state=State.SUBMITTED) & ~Q(findings=[])),
            since=Max("submitted_at"),
        )
    )
    for run, state, submitter, count, missing, held, changed, revised, flagged, since in groups:
        counts[run].update(
            {state: count},
            incomplete=missing if state in EDITABLE else 0,
            held_back=held,
            ready_but_held_back=held if state in EDITABLE else 0,
            outdated=changed,
            amendments=revised if state in UNSIGNED else 0,
            flagged=flagged,
        )
        if state == State.SUBMITTED:
            submissions[run][submitter] = since
    return [
        Progress(
            run,
            **counts[run.pk],
            submitted_at=max(submissions[run.pk].values(), default=None),
            submitters=frozenset(submissions[run.pk]),
        )
        for run in runs
    ]


def runs_with(state: str) -> QuerySet[Run]:
    """Runs with a result in this state, the latest measured first."""
    return _runs().filter(Exists(_own_budgets().live().filter(state=state)))


def runs_to_finish() -> QuerySet[Run]:
    """Runs with drafts, or with no result yet."""
    drafts = _own_budgets().live().filter(state=State.DRAFT)
    return _runs().filter(Exists(drafts) | ~Exists(_own_budgets()))


def outdated_runs() -> QuerySet[Run]:
    return _runs().filter(pk__in=Budget.objects.filter(outdated=True, latest=True).values("run"))


def versions_in(*states: str) -> QuerySet[MethodVersion]:
    versions = MethodVersion.objects.filter(state__in=states, method__retired=False)
    return versions.select_related("method", "submitted_by").defer("content").order_by("pk")


def _runs() -> QuerySet[Run]:
    runs = Run.objects.filter(retired=False).select_related("version__method", "analyst")
    return runs.defer("entries", "version__content")


def _own_budgets() -> BudgetQuerySet:
    return Budget.objects.filter(run=OuterRef("pk"))
