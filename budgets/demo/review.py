"""The demo's review, so that each role finds something to do."""

from django.conf import settings

from budgets.claims.drafting import Draft
from budgets.claims.services import approve_claim
from budgets.demo.study_setup import days_ago
from budgets.models import Method, MethodVersion, Run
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


def approve_run(qa: User, run: Run, reason: str = AS_PUBLISHED) -> None:
    approve_budgets(
        user=qa,
        run=run,
        fingerprint=run_fingerprint(run),
        password=settings.DEMO_PASSWORD,
        reasons={finding.key: reason for finding in open_findings(submitted_budgets(run))},
    )


def claim_uncertainty(qa: User, method: Method, target_percent: float) -> None:
    draft = Draft(method)
    approve_claim(
        user=qa,
        method=method,
        fingerprint=draft.fingerprint,
        password=settings.DEMO_PASSWORD,
        review_by=days_ago(-365),
        targets=dict.fromkeys(draft.stored.by_analyte, target_percent),
    )
