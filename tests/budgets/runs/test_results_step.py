from django.template.loader import render_to_string

from budgets.runs.services.run_rows import DeterminationRow
from budgets.runs.services.runs import save_run
from budgets.runs.views.results import ResultCell
from tests.budgets import heroin_run, make_run, portion, result
from tests.budgets.runs import visit


def test_each_result_leads_to_its_budget_with_its_findings(client, analyst):
    run = heroin_run(analyst)
    context = visit(client, "run", run.pk).response.context
    cell = context["rows"][0].cells[0]
    assert cell.text == "(36.0 ± 2.2) µg/g"
    assert cell.href == result(run, "Heroin 1").get_absolute_url()
    titles = {note.letter: note.title for note in context["footnotes"]}
    assert "Recovery differs from 100 %" in [titles[letter] for letter in cell.marks]
    assert all(step.done for step in context["steps"])


def test_what_is_missing_is_said_once_with_the_way_there(client, analyst):
    rows = [*(portion(code, mass=None) for code in "ABA"), portion("C"), DeterminationRow("D")]
    run = make_run(analyst, determinations=rows)
    save_run(user=analyst, run=run, entries={"V.item": None})
    context = visit(client, "run_results", run.pk).response.context
    flask, mass = context["causes"]
    assert flask.affected == "All 6 results"
    assert flask.links == (("Data", f"/runs/{run.pk}/data/#symbol-V"),)
    assert mass.affected == "Al, Cu in A, B"
    assert mass.links == (("Samples", f"/runs/{run.pk}/samples/"),)
    assert context["unread"] == ["D"]
    assert [step.name for step in context["steps"] if step.done] == ["calibration"]


def test_low_and_rejected_results_are_marked_and_can_be_picked_out(client, analyst):
    analytes = [{"name": "Al", "limits": {"upper": 12}}, {"name": "Cu"}]
    rows = [portion("Low", al=3), portion("Fine"), portion("High", al=900)]
    run = make_run(analyst, determinations=rows, analytes=analytes)
    cells = [row.cells[0] for row in visit(client, "run", run.pk).response.context["rows"]]
    assert cells[0].text == result(run, "Low").reported
    assert cells[0].text.endswith(" µg/g")
    assert [cell.conforms for cell in cells[1:]] == [True, False]
    rejected = visit(client, "run", run.pk, show="rejected").response.context["rows"]
    assert [row.sample.code for row in rejected] == ["High"]


def test_with_many_analytes_the_unit_moves_to_the_heading(client, analyst):
    analytes = [{"name": name} for name in ("Al", "Cu", "Fe", "Mg", "Pb", "Zn")]
    run = make_run(analyst, analytes=analytes)
    context = visit(client, "run", run.pk).response.context
    assert f"({context['rows'][0].cells[0].text}) {context['unit']}" == result(run).statement
    assert context["rows"][0].cells[2] is None


def test_a_slipped_decimal_mark_in_a_mass_is_pointed_out_until_review(client, analyst):
    masses = {"A": 0.25, "B": 2.6, "C": 0.31, "D": 0.024, "E": 0.2}
    run = make_run(analyst, determinations=[portion(*one) for one in masses.items()])
    for page in ("run_samples", "run_results", "submit_run", "review_run"):
        assert "B has 2.6 g, D has 0.024 g." in visit(client, page, run.pk).response.text


def test_no_mass_is_unusual_where_portions_vary_widely(client, analyst):
    masses = {"A": 0.01, "B": 0.1, "C": 0.5, "D": 2, "E": 10}
    run = make_run(analyst, determinations=[portion(*one) for one in masses.items()])
    assert not visit(client, "run_results", run.pk).response.context["unusual_masses"]


def test_all_that_one_source_lacks_is_said_at_once(client, analyst):
    run = make_run(analyst, determinations=[portion(mass=None)])
    save_run(user=analyst, run=run, entries={"m.balance": None})
    causes = visit(client, "run_results", run.pk).response.context["causes"]
    assert {cause.message.split('"')[1]: cause.steps for cause in causes} == {
        "Balance": ("data",),
        "Mass": ("samples",),
    }


def test_the_text_of_a_cell_stays_text():
    cell = ResultCell("/budgets/1/", "1 <g>", "a", 'A "remark"', "bad", conforms=False)
    html = render_to_string("budgets/runs/result_cells.html", {"cells": [cell]})
    assert html.strip() == (
        '<td class="num bad"><a href="/budgets/1/" title="A &quot;remark&quot;">1 &lt;g&gt;</a>'
        "<b>✗</b><sup>a</sup></td>"
    )


def test_what_stops_most_results_is_listed_first(client, analyst):
    run = make_run(analyst, determinations=[portion(code, mass=None) for code in "AB"])
    save_run(user=analyst, run=run, entries={"V.stated_u@Cu": 0.05})
    causes = visit(client, "run_results", run.pk).response.context["causes"]
    assert [(one.symbol.name, one.affected) for one in causes] == [
        ("m", "All 4 results"),
        ("V", "Cu in A, B"),
    ]
