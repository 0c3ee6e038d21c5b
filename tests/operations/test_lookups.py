"""Both databases give the same answers, also where SQLite has limits of its own."""

import sqlite3

import pytest
from django.db import connection

from budgets.exports.services import loading
from budgets.models import Budget, Sample
from budgets.review.services.approval import submit_budgets
from labunc.accounts import audit
from tests.benchmarks.laboratory import Laboratory

MANY = 1100  # SQLite stops at 1,000 ORs


@pytest.fixture
def few_parameters(db):
    """Builds of SQLite differ in how many a statement may have."""
    if connection.vendor != "sqlite":
        yield
        return
    usual = connection.connection.setlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER, MANY - 1)
    yield
    connection.connection.setlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER, usual)


def test_over_a_thousand_samples_are_listed_reviewed_and_loaded(client, few_parameters):
    laboratory = Laboratory()
    run = laboratory.measure(laboratory.method(["Al"]), "R", MANY)
    submit_budgets(user=laboratory.analyst, run=run)
    client.force_login(laboratory.qa)
    listed = client.get("/api/v1/budgets/?limit=1000").json()["results"]
    assert len({budget["sample"] for budget in listed}) == 1000
    assert client.get(f"/api/v1/runs/{run.pk}/review/").status_code == 200
    samples = {budget.sample for budget in loading.loaded(run.budgets.all())}
    assert len(samples) == audit.events_of(*samples).count() == MANY
    used = run.certificates.first().pk
    others = range(used + 1000, used + 1000 + MANY)
    assert Budget.objects.resting_on(used, *others).count() == MANY
    assert not Budget.objects.resting_on(*others).exists()


def test_a_long_list_finds_what_a_short_one_does(few_parameters):
    codes = ["007", 'a "b"', "Żelazo", "7"]
    Sample.objects.bulk_create(Sample(code=code) for code in codes)
    wanted = [*codes[:3], None, *(f"S{n}" for n in range(MANY))]
    assert {one.code for one in Sample.objects.filter(code__in=wanted)} == set(codes[:3])
    assert Sample.objects.exclude(code__in=wanted).get().code == "7"


@pytest.mark.parametrize(
    ("lookup", "text", "found"),
    [
        ("icontains", "żelazo", {"Żelazo 1", "Stop ŻELAZO (2)"}),
        ("icontains", "żelazo (", {"Stop ŻELAZO (2)"}),
        ("icontains", "ż.lazo", set()),
        ("istartswith", "żel", {"Żelazo 1"}),
        ("iexact", "żELAZO 1", {"Żelazo 1"}),
        ("iexact", "żelazo", set()),
        ("iexact", "ZELAZO", {"zelazo"}),
    ],
)
def test_case_is_ignored_in_any_alphabet(db, lookup, text, found):
    Sample.objects.bulk_create(Sample(code=x) for x in ("Żelazo 1", "Stop ŻELAZO (2)", "zelazo"))
    assert {one.code for one in Sample.objects.filter(**{f"code__{lookup}": text})} == found
