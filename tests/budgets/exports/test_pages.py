import pytest
from django.urls import reverse

from budgets.exports.services import jobs
from budgets.models import Budget
from budgets.results.services import results_csv
from labunc.errors import Invalid
from tests.budgets import make_run, portion, result
from tests.budgets.exports import rows_in


def test_a_list_is_exported_as_filtered_with_text_as_text(client, analyst, auditor):
    codes = ["=1+1", "+A", "-B", "@C", 'a,"b"']
    make_run(analyst, determinations=[portion(code, al=-20.0) for code in codes])
    client.force_login(auditor)
    address = reverse("budgets:budget_list")
    assert "analyte=Al&amp;export=csv" in client.get(address, {"analyte": "Al"}).text
    response = client.get(address, {"analyte": "Al", "export": "csv"})
    rows = rows_in(response.content)
    assert response["Content-Type"] == "text/csv; charset=utf-8"
    assert sorted(row["sample"] for row in rows) == ["'+A", "'-B", "'=1+1", "'@C", 'a,"b"']
    assert all(float(row["value"]) < 0 and row["reported"].startswith("< ") for row in rows)


def test_a_csv_takes_the_same_queries_for_any_rows_up_to_its_limit(
    analyst, django_assert_num_queries, monkeypatch
):
    make_run(analyst)
    with django_assert_num_queries(2):
        results_csv(user=analyst, budgets=Budget.objects.results())
    monkeypatch.setattr("budgets.results.services.MOST_CSV_ROWS", 3)
    with pytest.raises(Invalid, match="Narrow"):
        results_csv(user=analyst, budgets=Budget.objects.results())


def test_each_page_links_its_exports(client, analyst, auditor):
    run = make_run(analyst)
    budget = result(run)
    client.force_login(auditor)
    for page, route, record in [
        (budget.get_absolute_url(), "budget_pack", budget),
        (budget.sample.get_absolute_url(), "sample_report", budget.sample),
        (reverse("budgets:run_results", args=[run.pk]), "run_pack", run),
        (run.version.get_absolute_url(), "method_report", run.version),
    ]:
        assert reverse(f"budgets:{route}", args=[record.pk]) in client.get(page).text


def test_a_long_runs_report_is_made_by_a_job(client, analyst, auditor, monkeypatch):
    monkeypatch.setattr(jobs, "LONG_REPORT", 3)
    address = reverse("budgets:run_report", args=[make_run(analyst).pk])
    client.force_login(auditor)
    assert "Make the report" in client.get(address).text
    assert "The report is ready" in client.post(address, follow=True).text
    assert bytes(auditor.jobs.get().file).startswith(b"%PDF")


def test_an_empty_period_is_explained_on_the_form(client, analyst):
    address = reverse("budgets:method_pack", args=[make_run(analyst).version.method_id])
    client.force_login(analyst)
    page = client.post(address, {"until": "2001-01-01"}).text
    assert "no results to pack" in page
    assert "2001-01-01" in page
