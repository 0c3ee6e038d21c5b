import json
from math import hypot, sqrt

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from budgets.calculator.forms.rows import CHANGED
from labunc.metrology import evaluate, read_document
from tests.budgets import heroin_run, make_run, result
from tests.budgets.batch import batch_run, sequence
from tests.budgets.methods import send, shown, text_of
from tests.cases import CASES, WORKED_EXAMPLES, cases_in

URL = "/calculator/"
EXAMPLES = cases_in(WORKED_EXAMPLES / "budgets")
SUM = {
    "equation": "y = a + b",
    "inputs": [{"name": "a", "value": "1,5", "u": "0,3"}, {"name": "b", "readings": "1 2 3"}],
}


@pytest.fixture
def client(client, auditor):
    """The role that may change nothing."""
    client.force_login(auditor)
    return client


def opening(client, document, changes=()):
    file = SimpleUploadedFile("budget.json", json.dumps(document).encode())
    return send(client, URL, {**dict(changes), "file": file})


def saved(client, page, changes=()):
    return read_document(send(client, URL, {**dict(changes), "save": ""}, page).content)


@pytest.mark.parametrize("case", EXAMPLES)
def test_a_worked_example_is_opened_and_saved_whole(client, case):
    page = opening(client, case["document"])
    assert saved(client, page) == read_document(case["document"])

    # Without the opened document behind them, the grids alone must give the answer.
    answer = evaluate(saved(client, page, {"opened": ""}))
    for figure in {"value", "u", "U"}.intersection(case["expected"]):
        assert getattr(answer, figure) == pytest.approx(case["expected"][figure], rel=1e-6)


@pytest.mark.parametrize("case", cases_in(CASES / "traps"))
def test_a_trap_gets_its_answer_or_its_refusal(client, case):
    page = opening(client, case["document"])
    if "refused" in case:
        refusal = page.context.get("not_opened") or page.context["not_evaluated"]
        assert case["refused"].lower() in refusal.lower()
    else:
        typed = saved(client, page, {"opened": ""})
        assert evaluate(typed).statement == evaluate(case["document"]).statement


def test_a_stored_budget_keeps_its_evidence(client, analyst):
    budget = heroin_run(analyst).budgets.results().computed().first()
    page = client.get(f"{URL}?budget={budget.pk}")
    assert saved(client, page) == read_document(budget.document)
    assert evaluate(saved(client, page, {"opened": ""})).u == pytest.approx(budget.u, rel=1e-12)


def test_changed_figures_do_not_pass_for_certified_ones(client, analyst):
    page = client.get(f"{URL}?budget={result(make_run(analyst)).pk}")
    rows = json.loads(shown(page)["inputs"])
    rows[2]["value"], rows[3]["label"] = "25", "Portion"

    *_, volume, mass = saved(client, page, {"inputs": rows}).inputs

    assert (volume.evidence[0].kind, volume.evidence[-1]) == ("certificate", CHANGED)
    assert (mass.label, mass.source, CHANGED in mass.evidence) == ("Portion", "weighing", False)


def test_a_typed_budget(client):
    components = [
        {"input": "a", "distribution": "rectangular", "width": "10", "scale": "percent"},
        {"width": "0.4", "k": "2"},
    ]
    typed = SUM | {"components": components, "upper": "4", "trials": "2e4", "seed": "7"}
    answer = send(client, URL, typed | {"monte_carlo": ""}).context["evaluation"]

    assert (answer.value, answer.u) == pytest.approx(
        (3.5, hypot(0.3, 0.15 / sqrt(3), 0.2, 1 / sqrt(3)))
    )
    assert answer.conformity.accepted
    assert (answer.monte_carlo.trials, answer.monte_carlo.seed) == (20_000, 7)


@pytest.mark.parametrize(
    ("grid", "rows", "cell"),
    [
        ("inputs", [{"name": "a", "value": "1"}, {"name": "b"}], (1, "value")),
        ("inputs", [{"name": "a", "value": "1", "unit": "what"}], (0, "unit")),
        ("inputs", [{"name": "a", "value": "1", "u": "-1"}], (0, "u")),
        ("inputs", [{"name": "a", "value": "1"}, {"name": "a", "value": "1"}], (1, "name")),
        ("components", [{}, {"input": "c", "width": "1"}], (1, "input")),
        (
            "components",
            [{"input": "a", "distribution": "arcsine", "width": "1", "k": "2"}],
            (0, "k"),
        ),
        ("standards", [{"input": "a", "x": "1", "y": "2"}], (0, "input")),
        ("correlations", [{"a": "a", "b": "b", "r": "2"}], (0, "r")),
    ],
)
def test_a_mistake_marks_its_cell_and_loses_nothing(client, grid, rows, cell):
    page = send(client, URL, SUM | {grid: rows})
    assert [problem[:2] for problem in page.context["form"].fields[grid].problems] == [cell]
    assert json.loads(shown(page)[grid]) == rows


def test_a_file_that_cannot_be_opened_leaves_what_was_typed(client):
    page = opening(client, {"equatoin": "y = x"}, SUM)
    assert 'Did you mean "equation"' in text_of(page)
    assert shown(page)["equation"] == SUM["equation"]


def test_the_inputs_follow_the_equation_and_keep_their_figures(client):
    rows = [{"name": "a", "value": "1"}, {"name": "ma"}]
    answer = client.post(f"{URL}preview/", {"equation": "y = mass", "inputs": json.dumps(rows)})
    assert json.loads(shown(answer)["inputs"]) == [rows[0], {"name": "mass"}]


def test_noise_bounds_and_reporting_are_kept_through_changes(client, analyst):
    budget = result(batch_run(analyst, sequence({"CCV 3": {"gain": 0.7}})), "W9", "Cu")
    page, stored = client.get(f"{URL}?budget={budget.pk}"), read_document(budget.document)
    assert stored.bounds
    assert stored.reporting.held_back
    assert "the noise of the calibration of c_0" in text_of(page)
    assert saved(client, page) == stored

    fields = {name: text.replace("c_0", "x") for name, text in shown(page).items()}
    changes = {name: fields[name] for name in ("equation", "components", "calibrations")}
    inputs = json.loads(shown(page)["inputs"])
    inputs[0]["name"] = "x"
    changes |= {"inputs": inputs, "standards": json.loads(fields["standards"])[:-1]}
    changed = saved(client, page, changes)
    line, before = changed.inputs[0].calibration, stored.inputs[0].calibration
    assert (line.noise, line.counts) == (before.noise, before.counts[:-1])
    assert (changed.bounds, changed.reporting.loq_of) == (stored.bounds, "x")


@pytest.mark.parametrize(
    "name",
    ["addition-silver", "forward-gtc", "molar-mass-glucose", "limit-banned-substance"],
)
def test_additions_forward_readings_formulas_and_limits_are_in_the_fields(client, name):
    case = json.loads((CASES / "field" / f"{name}.json").read_text("utf-8"))
    page = opening(client, case["document"])
    assert saved(client, page) == read_document(case["document"])
    typed = saved(client, page, {"opened": ""})
    assert typed.limits == read_document(case["document"]).limits
    assert evaluate(typed).statement == evaluate(case["document"]).statement
