import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from budgets.models import Budget, Sample
from tests.budgets import make_run, portion, result


@pytest.fixture
def get(client, analyst):
    client.force_login(analyst)

    def get(path, **query):
        response = client.get(path, query)
        assert response.status_code == 200
        return response

    return get


def listed(response):
    return [str(row) for row in response.context["listing"].rows]


def test_a_budget_leads_to_each_certificate_and_to_its_run(get, analyst):
    run = make_run(analyst)
    page = get(result(run).get_absolute_url())
    # 50 µg/L in 50 mL, from 0.25 g.
    assert "= (10.0" in page.text
    links = {link.href for link in page.context["links"].values()}
    assert {one.get_absolute_url() for one in [run, *run.certificates.all()]} <= links


def test_a_mean_and_its_determinations_lead_to_each_other(get, analyst):
    run = make_run(analyst, determinations=[portion("A"), portion("A", al=510)])
    mean = result(run)
    first, second = get(mean.get_absolute_url()).context["determinations"]
    assert (first.determination, second.determination) == (1, 2)
    assert f'<a href="{mean.get_absolute_url()}">their mean' in get(second.get_absolute_url()).text


def test_a_budget_without_figures_says_what_is_missing(get, analyst):
    run = make_run(analyst, determinations=[portion("A", mass=None)])
    budget = result(run)
    for address in (budget.get_absolute_url(), budget.sample.get_absolute_url()):
        assert "is missing" in get(address).text
    assert "no figures yet" in get("/budgets/").text


def test_a_stored_result_that_its_document_does_not_give_is_pointed_out(get, analyst):
    budget = result(make_run(analyst))
    assert "labunc verify" not in get(budget.get_absolute_url()).text
    Budget.objects.filter(pk=budget.pk).update(statement="(99 ± 1) µg/g")
    assert "labunc verify" in get(budget.get_absolute_url()).text


def test_a_sample_shows_its_newest_results_or_those_of_one_run(get, analyst):
    first = make_run(analyst)
    second = make_run(analyst, "R-2", [portion("A", al=800)], version=first.version)
    address = Sample.objects.get(code="A").get_absolute_url()
    for query, run in (({}, second), ({"run": first.pk}, first)):
        [panel] = get(address, **query).context["panels"]
        assert panel.budgets == [result(run, analyte=name) for name in ("Al", "Cu")]


def test_results_in_other_units_or_by_other_methods_never_share_a_chart(get, analyst):
    make_run(analyst)
    make_run(analyst, "R-2", unit="mg/g")
    panels = get("/analytes/Al/").context["panels"]
    assert [[budget.unit for budget in panel.budgets] for panel in panels] == [
        ["µg/g", "µg/g"],
        ["mg/g", "mg/g"],
    ]


def test_budgets_are_searched_filtered_and_sorted(get, analyst):
    make_run(analyst, determinations=[portion("Leaf"), portion("Root", al=5000)])
    assert listed(get("/budgets/", q="leaf", sort="date")) == ["Al in Leaf", "Cu in Leaf"]
    assert listed(get("/budgets/", analyte="Cu", sort="-sample")) == ["Cu in Root", "Cu in Leaf"]
    assert listed(get("/budgets/", finding="extrapolation")) == ["Al in Root"]
    unreadable = get("/budgets/", since="soon")
    assert listed(unreadable) == []
    assert "is not a date" in unreadable.text


def test_queries_do_not_grow_with_the_rows_and_lists_load_no_document(get, analyst):
    def queries():
        pages = ["/budgets/", "/samples/", "/analytes/Al/", first.sample.get_absolute_url()]
        with CaptureQueriesContext(connection) as made:
            for address in pages:
                get(address)
        assert not any('"document"' in query["sql"] for query in made)
        return len(made)

    first = result(make_run(analyst))
    get("/samples/")
    few = queries()
    make_run(analyst, "R-2", [portion(code) for code in "ABCDEFGH"], version=first.version)
    assert queries() == few


def test_a_refused_sample_keeps_what_was_typed(client, get):
    assert client.post("/samples/new/", {"code": "S 1"}).status_code == 302
    refused = client.post("/samples/new/", {"code": "S 1", "matrix": "soil"})
    assert list(refused.context["form"].errors) == ["code"]
    assert 'value="soil"' in refused.text


@pytest.mark.parametrize("address", ["/budgets/", "/samples/", "/analytes/Al/"])
def test_an_empty_page_says_what_to_do_next(get, address):
    assert "Go to the runs" in get(address).text
