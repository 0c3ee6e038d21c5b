"""A method whose results have a stated u of 5 %, so that every figure can be worked out by hand."""

import datetime as dt

from django.utils import timezone

from budgets.claims.drafting import Draft
from budgets.claims.services import approve_claim
from budgets.models import Method
from budgets.runs.services.run_rows import DeterminationRow
from budgets.runs.services.runs import create_run, save_run
from tests import PASSWORD
from tests.budgets.validation import day, method_with, rows, study

ERRORS = [0.3, -1.2, 0.8, -0.5, 1.6, -0.1, -0.9, 1.1, -1.4, 0.6]  # in u; their RMS is 0.97


def stated_method(user, *sources, **entries):
    stated = {"c.stated_percent": 5, "c.reference": "Test"}
    return method_with(user, *sources, entries=stated | entries)


def measure(user, version, number=0, found=(100,), entries=None, solutions=(), **details):
    """A run with a sample for each figure of Al. A tuple is one sample's determinations."""
    run = create_run(user=user, version=version, code=f"R{number}", date=day(number), **details)
    samples = [
        DeterminationRow(f"S{index}", readings={"Al": {"concentrations": [value]}})
        for index, one in enumerate(found)
        for value in (one if isinstance(one, tuple) else [one])
    ]
    return save_run(
        user=user, run=run, entries=entries or {}, solutions=list(solutions), determinations=samples
    )


def proficiency(user, version, found, assigned=100, **details):
    """Rounds on days of their own, whose assigned value has a u of 1 %."""
    figures = {"assigned": assigned, "s_R": 8, "laboratories": 100}
    table = rows([figures | {"result": one} for one in found], first_day=-50)
    return study(user, version, "proficiency", table, "Scheme", **details)


def scattered(percent, level=100):
    return [level * (1 + percent / 100 * error) for error in ERRORS]


def draft_of(version, since=None):
    return Draft(Method.objects.get(pk=version.method_id), since)


def in_days(count):
    return timezone.localdate() + dt.timedelta(count)


def sign(user, version, **given):
    fingerprint = draft_of(version, given.get("since")).fingerprint
    usual = {"fingerprint": fingerprint, "password": PASSWORD, "review_by": in_days(365)}
    return approve_claim(user=user, method=version.method, **usual | given)
