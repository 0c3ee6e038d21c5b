"""Held-back, low and diluted results, wherever they are shown or sent."""

import json

import pytest
from django.template.loader import render_to_string
from django.urls import reverse

from budgets.runs.services.decisions import choose_dilution
from labunc.errors import Invalid
from labunc.metrology import evaluate
from labunc.metrology.text_report import text_report
from tests.api.client import Api
from tests.budgets import result
from tests.budgets.batch import batch_run, sequence, solution, standards
from tests.budgets.exports import rows_in, sheet_of
from tests.budgets.runs import visit

FAULTS = {"CCV 3": {"gain": 0.7}, "W1": {"level": 0}, "W2": {"gain": 10}, "W3": {"name": "=1+1"}}


@pytest.fixture
def run(analyst):
    rows = sequence(FAULTS)
    rows.insert(9, solution("W2", "sample", 2, gain=10, dilution=10))
    return batch_run(analyst, rows)


def test_a_held_back_result_is_nowhere_given_as_a_figure(client, analyst, run):
    budget = result(run, "W7", "Cu")
    run.budgets.filter(pk=budget.pk).update(statement="(77.7 ± 1.1) µg/L")
    for page in (
        visit(client, "run_results", run.pk),
        visit(client, "sample", budget.sample_id),
        visit(client, "budget_list", finding="held-back"),
        visit(client, "analyte", "Cu"),
    ):
        assert "held back" in page.text
        assert "77.7 ±" not in page.text
    assert "Held back</p>" in visit(client, "budget", budget.pk).text
    assert "HELD BACK" in text_report(budget.evaluate())

    api = Api(analyst)
    listed = api.all("budgets/", usable="false")
    assert {(one["sample"], one["reported"], one["usable"]) for one in listed} == {
        (sample, "held back", False) for sample in ("W7", "W8", "W9")
    }
    row = rows_in(api.get("budgets/results.csv", sample="W7", analyte="Cu"))[0]
    assert (row["reported"], row["usable"]) == ("held back", "no")


def test_a_low_result_reads_with_its_number(client, analyst, run):
    budget = result(run, "W1", "Cu")
    assert budget.reported.startswith("< 0.0")
    for page in (("run", run.pk), ("sample", budget.sample_id), ("budget", budget.pk)):
        assert budget.reported.replace("<", "&lt;") in visit(client, *page).text
    assert Api(analyst).get(f"budgets/{budget.pk}/")["loq"] == budget.loq


def test_the_table_for_a_lims_long_and_wide(client, analyst, run):
    api = Api(analyst)
    long = {(r["sample"], r["analyte"]): r for r in rows_in(api.get(f"runs/{run.pk}/table.csv"))}
    assert len(long) == 18
    diluted, stored = long["W2", "Cu"], result(run, "W2", "Cu")
    assert float(diluted["dilution"]) == 10
    for name in ("value", "U", "k", "loq"):
        assert float(diluted[name]) == getattr(stored, name)
    assert [long["W7", "Cu"][name] for name in ("reported", "value", "U", "usable", "flags")] == [
        *("held back", "", "", "no", "held-back check-failed")
    ]
    assert ("'=1+1", "Cu") in long

    book = client.get(reverse("budgets:run_table", args=[run.pk, "wide", "xlsx"])).content
    headings, *rows = sheet_of(book, "Results")
    wide = {row[0]: dict(zip(headings, row, strict=True)) for row in rows}
    assert list(wide)[:3] == ["W1", "W2", "=1+1"]
    assert wide["W1"]["Cu (µg/L)"] + " µg/L" == result(run, "W1", "Cu").reported
    assert wide["W7"]["Cu (µg/L)"] == "held back"
    assert wide["W7"]["Zn U (µg/L)"] == pytest.approx(result(run, "W7", "Zn").U)


def test_the_analyst_chooses_another_dilution(client, analyst, run):
    budget = result(run, "W2", "Zn")
    page = visit(client, "budget", budget.pk)
    assert "1 is taken, as the least diluted within the range" in page.text
    cells = visit(client, "run_results", run.pk).response.context["rows"][1].cells
    assert [cell.dilution for cell in cells] == ["10", "1"]

    address = reverse("budgets:budget_dilution", args=[budget.pk])
    assert 'value="xxx"' in client.post(address, {"factor": "10.0", "reason": "xxx"}).text
    page = client.post(address, {"factor": "10.0", "reason": "Carry-over"}, follow=True)
    assert "10 is taken, as the analyst&#x27;s choice: Carry-over" in page.text
    assert result(run, "W2", "Zn").loq == pytest.approx(10 * budget.loq, rel=0.01)

    asked = {"user": analyst, "run": run, "sample": "W2", "analyte": "Zn", "reason": "As before"}
    with pytest.raises(Invalid, match="dilution of 5"):
        choose_dilution(**asked, factor=5)
    choose_dilution(**asked, factor=None)
    assert result(run, "W2", "Zn").value == budget.value


def test_the_verdict_by_the_api(analyst, auditor, run):
    api, route = Api(analyst), f"runs/{run.pk}/verdict/"
    verdict = api.get(route)
    assert (verdict["status"], len(verdict["held_back"])) == ("held_back", 3)
    finding = verdict["findings"][0]
    assert (finding["code"], finding["budgets"]) == ("check-failed", verdict["held_back"])
    body = {"keys": [finding["key"]], "reason": "The vial ran dry"}
    Api(auditor).post(f"{route}accept/", body, 403)
    assert api.post(f"{route}accept/", body)["counts"]["usable"] == 18
    assert api.post(f"{route}withdraw/", body)["counts"]["usable"] == 15
    assert api.post(f"{route}leave-out/", body)["left_out"][0]["names"] == ["CCV on Cu"]
    api.post(f"{route}accept/", body, 409)
    choice = {"sample": "W2", "analyte": "Zn", "factor": 10, "reason": "Carry-over"}
    taken = api.post(f"runs/{run.pk}/dilution/", choice)["dilutions"]
    assert [one["taken"] for one in taken] == [10, 10]


def test_the_budget_says_why_conformity_is_not_decided_and_where_bounds_cut(analyst):
    run = batch_run(analyst, sequence({"W1": {"level": 0}}))
    document = json.loads(result(run, "W1", "Cu").document)
    evaluation = evaluate(document | {"limits": {"upper": 0.001}})
    page = "".join(
        render_to_string(f"budgets/common/evaluation/{part}.html", {"evaluation": evaluation})
        for part in ("statement", "conformity")
    )
    assert "may lie on either side of the limit of 0.001" in page
    assert "the interval is 0" in page


def test_each_calibration_of_a_line_has_its_card(client, analyst):
    later = [*standards(series=2, gain=0.5), solution("W10", "sample", 20, series=2, gain=0.5)]
    run = batch_run(analyst, sequence({"Std 10": {"gain": 0.6}}) + later)
    page = visit(client, "run_calibration", run.pk, line="Cu")
    (first, _, read), (second, chart, _) = page.response.context["calibrations"]
    assert (first.fit.points, second.fit.points) == (5, 6)
    assert second.fit.slope == pytest.approx(first.fit.slope / 2, rel=0.02)
    assert [one.recovery for one in read if one.name == "Std 10"] == [pytest.approx(60, abs=2)]
    assert chart.traces[-1]["x"] == [pytest.approx(20, rel=0.03)]
    assert first.limits.loq == pytest.approx(result(run, "W1", "Cu").loq)
    assert "Std 10 is left out" in page.text
    for text in (page.text, visit(client, "budget", result(run, "W1", "Cu").pk).text):
        assert "Between solutions" in text
        assert "Residual <i>s</i>" not in text
