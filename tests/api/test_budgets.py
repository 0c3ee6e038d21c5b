import hashlib
import zipfile
from io import BytesIO

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from budgets.review.services.amendments import amend_budgets
from tests.api.client import Api
from tests.budgets import heroin_run, make_run, portion, result
from tests.budgets.review import approved_run


def named(budgets):
    return sorted((one["sample"], one["analyte"]) for one in budgets)


def test_heroin_aluminium_is_the_published_result(analyst, auditor):
    heroin_run(analyst)
    api = Api(auditor)
    page = api.get("budgets/", sample="Heroin 1", analyte="Al")
    (budget,) = page["results"]
    assert page["next"] is None
    assert (budget["statement"], budget["unit"], budget["k"]) == ("(36.0 ± 2.2) µg/g", "µg/g", 2)
    assert budget["u"] == pytest.approx(1.1024, abs=1e-4)
    assert api.get(f"budgets/{budget['id']}/") == budget

    text = api.client.get(f"/api/v1/budgets/{budget['id']}/document/").content
    assert hashlib.sha256(text).hexdigest() == budget["digest"]
    again = api.post("evaluate/", text)
    assert again == api.get(f"budgets/{budget['id']}/evaluation/")
    assert (again["U"], again["findings"]) == (pytest.approx(budget["U"]), budget["findings"])


def test_filters_match_exactly(api, analyst):
    make_run(analyst, determinations=[portion("A"), portion("A 1"), portion("a")])
    assert named(api.all("budgets/", sample="A")) == [("A", "Al"), ("A", "Cu")]
    assert api.all("budgets/", analyte="A") == api.all("budgets/", run="R") == []
    assert len(api.all("budgets/", run="R-1", q="a", since="2000-01-01")) == 6


def test_the_list_holds_results_with_figures_unless_asked(api, analyst):
    make_run(analyst, determinations=[portion("A"), portion("A", al=510), portion("B", mass=None)])
    assert named(api.all("budgets/", analyte="Al")) == [("A", "Al")]
    (missing,) = api.all("budgets/", analyte="Al", scope="missing")
    assert (missing["sample"], missing["value"]) == ("B", None)
    assert missing["problem"] in api.get(f"budgets/{missing['id']}/document/", 409)["message"]
    everything = api.all("budgets/", sample="A", analyte="Al", scope="all")
    assert sorted(one["determination"] for one in everything) == [0, 1, 2]


def test_an_approved_result_is_listed_while_it_is_being_amended(api, analyst, qa):
    run = approved_run(analyst, qa)
    amend_budgets(user=analyst, run=run, reason="The mass was misread.")
    asked = {"sample": "A", "analyte": "Al"}
    assert [one["revision"] for one in api.all("budgets/", **asked)] == [2]
    (in_force,) = api.all("budgets/", state="approved", **asked)
    assert (in_force["revision"], in_force["approved_by"]) == (1, "qa")


def test_pages_neither_count_nor_shift_nor_cost_more_queries_for_more_rows(api, analyst):
    make_run(analyst, determinations=[portion(f"S{n}") for n in range(6)])
    with CaptureQueriesContext(connection) as of_all:
        wanted = [one["id"] for one in api.all("budgets/", analyte="Cu")]
    queries = [query["sql"] for query in of_all]
    with CaptureQueriesContext(connection) as of_few:
        page = api.get("budgets/", analyte="Cu", limit=2)
    assert len(queries) == len(of_few)
    assert not any("COUNT(" in sql for sql in queries)

    make_run(analyst, "R-2")
    found = page["results"]
    while page["next"]:
        page = api.client.get(page["next"]).json()
        found += page["results"]
    assert [one["id"] for one in found] == wanted
    assert len(wanted) == 6


@pytest.mark.parametrize("accept", ["application/pdf", "application/json"])
def test_exports_come_whatever_is_accepted(api, analyst, accept):
    route = f"/api/v1/budgets/{result(make_run(analyst)).pk}/"
    report, sheet, pack = (
        api.client.get(route + name, headers={"Accept": accept})
        for name in ("report.pdf", "report.xlsx", "pack.zip")
    )
    assert (report["Content-Type"], report.content[:5]) == ("application/pdf", b"%PDF-")
    assert "xl/workbook.xml" in zipfile.ZipFile(BytesIO(sheet.content)).namelist()
    assert pack["Content-Type"] == "application/zip"
    assert any(name.endswith(".pdf") for name in zipfile.ZipFile(BytesIO(pack.content)).namelist())


def test_the_csv_takes_the_filters_of_the_list(api, analyst):
    run = make_run(analyst)
    _, row = api.get("budgets/results.csv", sample="B", analyte="Cu").decode().splitlines()
    assert result(run, "B", "Cu").statement in row
