"""The demo's laboratory, entered through the same services that the pages use."""

from django.db import transaction

from budgets.demo import heroin, isotope_dilution, paper
from budgets.demo.bench import Bench
from labunc.accounts.models import User


@transaction.atomic
def load_demo() -> None:
    analyst = User.objects.get(username="analyst")
    for study in (isotope_dilution, paper, heroin):
        study.enter(Bench(analyst, study.ISSUER))
