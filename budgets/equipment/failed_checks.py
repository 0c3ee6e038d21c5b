"""The results that failed checks put in doubt, and keeping their findings in step."""

from collections.abc import Sequence
from datetime import date

from django.db.models import Q, QuerySet

from budgets.assembly.recompute import recompute_runs
from budgets.models import Budget, Run
from budgets.models.review import UNSIGNED
from budgets.results.resting import resting_on
from instruments.checks.failures import Failure, failures, first_covering
from instruments.models import Item
from labunc.accounts.models import User


def results_in_doubt(failure: Failure) -> QuerySet[Budget]:
    """The results that used the item from its last good check until its next."""
    days = failure.first_day or date.min, failure.last_day or date.max
    return resting_on(failure.check.plan.item.certificates.all()).filter(run__date__range=days)


def has_open_results(failure: Failure) -> bool:
    """Whether a result in doubt is yet to be signed, or was signed without knowing of it."""
    unsettled = Q(state__in=UNSIGNED) | Q(outdated=True)
    return results_in_doubt(failure).filter(unsettled, latest=True).exists()


def failures_behind(budget: Budget) -> list[Failure]:
    """The failed checks that put a budget in doubt, whatever was known when it was stored."""
    certificates = [int(pk) for pk in budget.certificate_ids.split()]
    found = failures(plan__item__certificates__in=certificates)
    return list(first_covering(found, budget.run.date).values())


def follow_failures(
    item: Item, user: User, before: Sequence[Failure], after: Sequence[Failure], **_: object
) -> None:
    """Recompute the runs whose finding comes, goes or changes. Receives `failures_changed`."""

    def said(found: Sequence[Failure], day: date) -> list[str]:
        return [one.description for one in first_covering(found, day).values()]

    used = Run.objects.filter(certificates__item=item)
    days = used.order_by().values_list("date", flat=True).distinct()
    changed = [day for day in days if said(before, day) != said(after, day)]
    runs = Run.objects.filter(pk__in=used.filter(date__in=changed).values("pk"))
    recompute_runs(user, runs, f"The checks of {item} changed.")
