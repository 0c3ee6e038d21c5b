from datetime import date

import pytest

from budgets.models import Run
from budgets.results import filters
from tests.budgets import make_run, portion


@pytest.fixture
def run(client, analyst):
    client.force_login(analyst)
    return make_run(analyst, determinations=[portion("A"), portion("Paper 1"), portion("B-2")])


def found(client, query="", **more):
    return list(map(str, client.get("/budgets/", {"q": query, **more}).context["listing"].rows))


def later_run(run, code, *samples):
    return make_run(run.analyst, code, [portion(sample) for sample in samples], run.version)


def test_old_samples_are_found_in_every_run_that_measured_them(client, run, monkeypatch):
    monkeypatch.setattr(filters, "FEW_SAMPLES", 1)
    later_run(run, "R-2", "Paper 2")
    later_run(run, "R-3", "C", "D", "Paper 1")
    later_run(run, "R-4", "E")
    expected = ["Al in Paper 1", "Al in Paper 2", "Al in Paper 1"]
    assert found(client, "paper", analyte="Al", sort="-date") == expected


def test_a_period_holds_its_runs_in_whatever_order_they_were_entered(client, run):
    for code, sample, day in (("R-2", "C", 9), ("R-3", "D", 20), ("R-4", "E", 8), ("R-5", "F", 1)):
        Run.objects.filter(pk=later_run(run, code, sample).pk).update(date=date(2020, 1, day))
    period = {"analyte": "Al", "since": "2020-01-05"}
    assert found(client, **period, until="2020-01-10") == ["Al in C", "Al in E"]
    assert found(client, **period, until="2020-01-06") == []


def test_a_word_may_name_the_analyte(client, run):
    assert found(client, "paper cu") == ["Cu in Paper 1"]
    assert len(found(client, "Cu")) == 3
    assert found(client, "glass Cu") == []


@pytest.mark.parametrize("page", ["/budgets/", "/samples/"])
def test_a_report_number_opens_its_budget_unless_a_sample_has_that_name(client, run, page):
    budget = run.budgets.exclude(pk=2).last()
    assert client.get(page, {"q": f"B-{budget.pk}"}).url == budget.get_absolute_url()
    for query in ("B-2", "B-999999", "B-" + "9" * 30):
        assert client.get(page, {"q": query}).status_code == 200
