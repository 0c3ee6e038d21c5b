import pytest

from tests.budgets import make_run, portion


@pytest.fixture
def run(client, analyst):
    client.force_login(analyst)
    return make_run(analyst, determinations=[portion("A"), portion("Paper 1"), portion("B-2")])


def found(client, query):
    return list(map(str, client.get("/budgets/", {"q": query}).context["listing"].rows))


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
