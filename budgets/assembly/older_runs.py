"""After an upgrade, holding the runs of 1.0.0 against this version's corrections."""

import logging
from collections.abc import Callable

from django.db import transaction

from budgets.assembly.recompute import recompute
from budgets.models import Run
from labunc import __version__

logger = logging.getLogger(__name__)


def check_older_runs(report: Callable[[int, int], None]) -> None:
    """Drafts follow, and approved results that would differ are marked as outdated.

    Each run is one transaction, which also assesses it: so an interrupted check goes on where it
    stopped. `report` is told how many runs are done, and of how many.
    """
    waiting = Run.objects.filter(retired=False, assessment=None, budgets__isnull=False)
    ids = list(waiting.order_by("date", "pk").values_list("pk", flat=True).distinct())
    for done, pk in enumerate(ids, start=1):
        try:
            with transaction.atomic():
                if run := Run.objects.filter(pk=pk, assessment=None).first():
                    recompute(None, run, f"Checked with labunc {__version__}.")
        except Exception:  # one run must not keep the laboratory shut; the next start tries again
            logger.exception("Run number %s could not be checked.", pk)
        report(done, len(ids))
