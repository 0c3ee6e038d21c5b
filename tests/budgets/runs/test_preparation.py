"""A plain method is given the sample's preparation, and then reports the sample itself."""

from math import hypot

import pytest
from django.urls import reverse

from budgets.domain.method_file import definition_json, read_definition
from budgets.domain.method_templates import templates
from budgets.importing.services.imports import run_from_export
from budgets.methods.sample_preparation import addable_parts, with_preparation
from budgets.methods.services import update_version
from budgets.models import Method, Run
from budgets.review.services.approval import submit_budgets
from budgets.runs.services.preparation import add_preparation
from budgets.runs.services.runs import save_run
from labunc.errors import Invalid
from tests.budgets import make_run, rows_of
from tests.budgets.importing.exports import calibration, dated, export, solution
from tests.budgets.review import approve, approve_method

ALL = {"blank": "on", "mass": "on", "volume": "on", "recovery": "on"}
STATED = {
    "V.stated_value": 50,
    "V.stated_percent": 2,
    "m.stated_percent": 3,
    "R.stated_recovery": 80,
    "R.stated_percent": 6,
    **{f"{name}.reference": "Simulated." for name in "VmR"},
}


def digests(sample="Soil", day="2025-03-04"):
    """Simulated: blanks of 2 µg/L, a digest of 12 µg/L, and one of 40 µg/L after dilution by 5."""
    blanks = [solution(f"Method blank {n}", "check blank", Cu=2) for n in (1, 2, 3)]
    samples = solution(f"{sample} A", Cu=12), solution(f"{sample} B", dilution=5, Cu=40)
    return dated(export(calibration(), *blanks, *samples), day)


@pytest.fixture
def run(client, analyst):
    client.force_login(analyst)
    return run_from_export(user=analyst, file=("run.csv", digests()), stock_u=0)


def page_of(run):
    return reverse("budgets:method_preparation", args=[run.version.method_id]) + f"?run={run.pk}"


def results(run):
    return list(run.budgets.results().order_by("sample__code"))


def weigh(user, run):
    rows = rows_of(run)
    for row, mass in zip(rows, (0.25, 0.5), strict=True):
        row.entries["m.mass"] = mass
    return save_run(user=user, run=run, entries=STATED, determinations=rows)


def test_all_four_steps_give_the_result_worked_by_hand(client, analyst, run):
    page = client.post(page_of(run), ALL, follow=True)
    assert {cause.symbol.name for cause in page.context["causes"]} == {"V", "m", "R"}
    low, high = results(weigh(analyst, run))
    # (12 − 2) µg/L × 0.05 L / 0.25 g / 0.8, and (40 × 5 − 2) µg/L × 0.05 L / 0.5 g / 0.8
    assert (low.value, high.value) == pytest.approx((2.5, 24.75), rel=0.005)
    assert high.unit == "mg/kg"
    assert high.u == pytest.approx(24.75 * hypot(0.02, 0.03, 0.06), rel=0.01)


def test_a_high_blank_leads_to_its_subtraction_and_the_rest_can_follow(client, analyst, run):
    assert results(run)[0].held_back
    assert f"{page_of(run)}&amp;tick=blank" in client.get(run.get_absolute_url()).text
    client.post(page_of(run), {"blank": "on"})
    low = results(run)[0]
    assert (low.value, low.unit, low.held_back) == (pytest.approx(10, rel=0.005), "µg/L", False)
    client.post(page_of(run), {"mass": "on", "volume": "on", "recovery": "on", "unit": "µg/kg"})
    assert results(weigh(analyst, run))[0].value == pytest.approx(2500, rel=0.005)
    assert page_of(run) not in client.get(run.get_absolute_url()).text


def test_the_next_export_finds_the_method(client, analyst, run):
    client.post(page_of(run), ALL)
    later = run_from_export(user=analyst, file=("next.csv", digests("Clay", "2025-03-05")))
    assert (later.version, Method.objects.count()) == (run.version, 1)
    assert results(weigh(analyst, later))[0].value == pytest.approx(2.5, rel=0.005)


def test_an_import_says_that_a_diluted_blank_counts_as_undiluted(client, analyst, run):
    client.post(page_of(run), {"blank": "on"})
    blank = solution("Method blank", "check blank", dilution=5, Cu=2)
    content = dated(export(calibration(), blank, solution("Clay", dilution=5, Cu=12)))
    later = run_from_export(user=analyst, file=("next.csv", content))
    assert "subtracts too little" in later.note
    assert "subtracts too little" not in run.note


@pytest.mark.parametrize(("is_signed", "number"), [(False, 2), (True, 1)])
def test_an_approved_method_gets_a_draft_that_only_an_unsigned_run_follows(
    client, analyst, qa, run, is_signed, number
):
    approved = approve_method(analyst, qa, run.version)
    if is_signed:
        submit_budgets(user=analyst, run=run)
        approve(qa, run)
    client.post(page_of(run), ALL)
    first, second = approved.method.versions.all()
    assert (first.content, second.state) == (approved.content, "draft")
    assert Run.objects.get().version.number == number


@pytest.mark.parametrize(
    ("sent", "said"),
    [
        ({"unit": ""}, "Tick at least one"),
        ({"mass": "on"}, "Tick the final volume too"),
        ({"mass": "on", "unit": "mg/kg"}, "mg/kg"),
        (ALL | {"unit": "mg/L"}, "mg/L"),
        (ALL | {"unit": "furlongs per"}, "furlongs"),
    ],
)
def test_a_refusal_changes_nothing(client, run, sent, said):
    assert said in str(client.post(page_of(run), sent).context["form"].errors)
    assert Run.objects.get().version.content == run.version.content


def test_limits_of_the_solution_never_pass_for_those_of_the_sample(analyst, run):
    content = definition_json(run.version.definition)
    content["analytes"][0]["limits"] = {"upper": 20}
    update_version(user=analyst, version=run.version, content=content)
    with pytest.raises(Invalid, match="limits in µg/L"):
        add_preparation(user=analyst, method=run.version.method, parts={"mass", "volume"})


def test_an_equation_of_ones_own_is_never_rewritten(client, analyst):
    run = make_run(analyst)
    client.force_login(analyst)
    assert "Nothing can be added here" in client.post(page_of(run), ALL).text
    assert Run.objects.get().version.content == run.version.content


@pytest.mark.parametrize(
    ("of_solution", "parts", "proposed"),
    [("mmol/L", {"mass", "volume"}, "mmol/kg"), ("ng/mL", {"volume"}, "µg")],
)
def test_the_proposed_unit_follows_the_calibration(of_solution, parts, proposed):
    content = templates()["standard_addition"].content | {"unit": of_solution}
    content["symbols"][0]["unit"] = of_solution
    content.pop("name", None)
    definition = read_definition(content)
    assert with_preparation(definition, parts, "")["unit"] == proposed
    assert "blank" not in addable_parts(definition)
