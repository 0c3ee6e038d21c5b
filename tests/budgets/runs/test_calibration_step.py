import numpy as np
import pytest

from budgets.models import Run
from budgets.runs.services.runs import save_run
from tests.budgets import LEVELS, SIGNALS, result, standards
from tests.budgets.runs import visit

GRID = "solutions"


def line_of(page):
    return page.response.context["line"]


def test_a_standard_is_left_out_of_one_line_with_a_reason(client, run):
    page = visit(client, "run_calibration", run.pk, line="Cu")
    assert line_of(page).fit.slope == pytest.approx(np.polyfit(LEVELS, SIGNALS, 1)[0])
    page = page.type(GRID, 0, {"readings.Cu.left_out": "Air bubble"}).save()
    assert line_of(page).fit.slope == pytest.approx(np.polyfit(LEVELS[1:], SIGNALS[1:], 1)[0])
    assert "Not used: Air bubble" in page.text
    assert [line.fit.points for line in page.response.context["lines"]] == [6, 5]


def test_a_lines_page_changes_that_analyte_alone(client, analyst, run):
    save_run(user=analyst, run=run, entries={"c.weighting": "1/x", "c.model@Al": "origin"})
    page = visit(client, "run_calibration", run.pk, line="Cu")
    assert page.save({"c.weighting@Cu": "equal"}).saved
    entries = Run.objects.get(pk=run.pk).entries
    assert {key: value for key, value in entries.items() if key.startswith("c.")} == {
        "c.weighting": "1/x",
        "c.model@Al": "origin",
        "c.weighting@Cu": "equal",
    }


def test_a_way_of_fitting_brings_the_columns_that_it_needs(client, run):
    page = visit(client, "run_calibration", run.pk, line="")
    page = page.type("c:analytes", 0, {"response": "ratio", "weighting": "given"}).save()
    assert {"readings.Al.internal_standard", "readings.Cu.weight"} <= set(page.columns(GRID))


def test_one_standard_asks_for_a_stated_figure(client, analyst, run):
    save_run(user=analyst, run=run, solutions=standards()[-1:], entries={"c.model": "origin"})
    page = visit(client, "run_calibration", run.pk)
    assert line_of(page).needs_stated_figure
    assert result(run).U is None
    page = page.save({"c.stated_percent@Al": "2", "c.reference@Al": "Validation report 7"})
    assert not line_of(page).needs_stated_figure
    assert result(run).u / result(run).value > 0.02


def test_a_new_row_is_a_standard_unless_it_says_otherwise(client, run):
    page = visit(client, "run_calibration", run.pk)
    page.type(GRID, 6, {"name": "S120", "readings.Al.nominal": "120"})
    page.type(GRID, 7, {"name": "QC", "kind": "Control", "readings.Al.signals": "500"})
    page = page.save()
    assert [one.kind for one in run.solutions.all()][6:] == ["standard", "control"]
    assert page.response.context["read_back"][-1].found == pytest.approx(50, abs=0.1)


def test_a_negative_nominal_is_marked(client, run):
    page = visit(client, "run_calibration", run.pk).type(GRID, 2, {"readings.Al.nominal": "-4"})
    page = page.save()
    assert page.layouts[GRID]["problems"] == [
        [2, "readings.Al.nominal", "-4 is not possible here: it must be zero or more."]
    ]
