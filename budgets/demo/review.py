"""The demo's review, so that each role finds something to do."""

from django.conf import settings

from budgets.models import MethodVersion, Run
from budgets.review.services.approval import approve_budgets, run_fingerprint, submitted_budgets
from budgets.review.services.findings import open_findings
from budgets.review.services.method_review import (
    approve_version,
    submit_version,
    version_fingerprint,
)
from labunc.accounts.models import User

AS_PUBLISHED = "Accepted for the demonstration: the budget is kept as the study published it."


def approve_method(analyst: User, qa: User, version: MethodVersion) -> None:
    version = submit_version(user=analyst, version=version)
    approve_version(
        user=qa,
        version=version,
        fingerprint=version_fingerprint(version),
        password=settings.DEMO_PASSWORD,
    )


def approve_run(qa: User, run: Run) -> None:
    approve_budgets(
        user=qa,
        run=run,
        fingerprint=run_fingerprint(run),
        password=settings.DEMO_PASSWORD,
        reasons={finding.key: AS_PUBLISHED for finding in open_findings(submitted_budgets(run))},
    )
