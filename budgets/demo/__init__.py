"""The demo's laboratory, entered through the same services that the pages use."""

from django.db import transaction

from budgets.demo import equipment_checks, heroin, isotope_dilution, paper, reports, routine, water
from budgets.demo.review import approve_method, approve_run
from budgets.demo.study_setup import StudySetup
from budgets.review.services.approval import submit_budgets
from labunc.accounts.models import User


@transaction.atomic
def load_demo() -> None:
    """Fill an empty database with the four studies, a routine method and equipment checks."""
    analyst, qa = User.objects.get(username="analyst"), User.objects.get(username="qa")
    reports.give_address(qa)
    submitted, approved, draft = (
        study.enter(StudySetup(analyst, study.ISSUER))
        for study in (isotope_dilution, paper, heroin)
    )
    rivers = water.enter(StudySetup(analyst, water.ISSUER), qa)
    for run in (submitted, approved, draft, rivers):
        approve_method(analyst, qa, run.version)
    isotope_dilution.enter_other_rocks(
        StudySetup(analyst, isotope_dilution.ISSUER), submitted.version
    )
    for run in (approved, submitted):
        submit_budgets(user=analyst, run=run)
    approve_run(qa, approved)
    reports.issue_reports(analyst, qa, approved)
    equipment_checks.enter(StudySetup(analyst, equipment_checks.ISSUER))
    routine.enter(analyst, qa)
