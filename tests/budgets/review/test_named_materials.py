"""A reference material is linked to every result that names it, whatever gives its u."""

from pathlib import Path

from budgets.demo import paper
from budgets.demo.study_setup import StudySetup
from budgets.models import Budget
from labunc.cli import main
from tests.budgets import heroin_run
from tests.budgets.review import certificate_of

BACKUP = Path(__file__).parents[2] / "frozen" / "1.0.0" / "backup.zip"


def resting_on(code):
    return Budget.objects.results().resting_on(certificate_of(code).pk).count()


def test_a_stated_u_keeps_the_link(analyst):
    heroin_run(analyst)
    paper.enter(StudySetup(analyst, paper.ISSUER))
    assert (resting_on("RM-H1"), resting_on("RM-P1")) == (4, 40)


def test_the_upgrade_links_results_that_were_signed_without_it(db):
    assert main(["restore", str(BACKUP)]) == 0
    assert resting_on("RM-H1") == 4
