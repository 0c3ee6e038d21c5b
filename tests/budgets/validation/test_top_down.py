"""The examples of Nordtest TR 537, entered as a laboratory's records."""

from math import hypot

import pytest

from budgets.domain.method_templates import templates
from budgets.methods.services import create_method
from budgets.runs.services.runs import create_run, save_run
from labunc.errors import Invalid
from tests.budgets import make_run, result
from tests.budgets.importing import imported
from tests.budgets.validation import baseline, factor, material, method_with, rows, run_on, study
from tests.cases import WORKED_EXAMPLES, cases_in
from tests.instruments import DAY

CASES = [one for one in cases_in(WORKED_EXAMPLES / "validation") if one.id.startswith("nordtest")]
COVERED = {"c.uncertainty": "covered"}
BIAS_FROM = {"proficiency_tests": "proficiency", "recoveries": "recovery"}


def scattered(centre, s, n):
    """n results with exactly this mean and standard deviation."""
    step = s * ((n - 1) / (n - n % 2)) ** 0.5
    return [centre - step, centre + step] * (n // 2) + [centre] * (n % 2)


def enter_bias(user, version, bias):
    def on_material(code, results, u):
        crm = material(user, code, 100, u)
        study(user, version, "reference_material", rows(results), material=crm)

    match bias["from"]:
        case "one_crm":
            mean = 100 + bias["bias"]
            on_material("CRM", scattered(mean, mean * bias["s"] / 100, bias["n"]), bias["u_cref"])
        case "several_crms":
            for number, item in enumerate(bias["items"]):
                on_material(f"CRM-{number}", scattered(100 + item["bias"], 2, 4), item["u_cref"])
        case "proficiency_tests":
            tests = [
                {"result": 50 + item["bias"] / 2, "assigned": 50}
                | {name: item[name] for name in ("s_R", "laboratories")}
                for item in bias["items"]
            ]
            study(user, version, "proficiency", rows(tests))
        case "recoveries":
            table = rows([{"recovery": one} for one in bias["recoveries"]])
            study(user, version, "recovery", table, spike_percent=bias["u_spike_components"])


def test_the_examples_are_there():
    assert len(CASES) >= 4


@pytest.mark.parametrize("case", CASES)
def test_nordtest(analyst, case):
    bias, expected = case["request"]["bias"], case["expected"]
    entries = COVERED | {"f.bias": BIAS_FROM.get(bias["from"], "reference_material")}
    version = method_with(analyst, "top_down", entries=entries)
    within = case["request"].get("within_lab", {"s": 1})
    s = within.get("s") or within["control_limit_2s"] / 2
    baseline(analyst, version, scattered(200, 2 * s, 20))
    enter_bias(analyst, version, bias)
    budget = result(run_on(analyst, version))  # 100 mg/L, so its u is in per cent too
    assert pytest.approx(expected.get("U", 2 * hypot(s, expected["u_bias"]))) == budget.U
    assert factor(budget, "c").u == 0
    assert budget.finding_codes == []


def test_the_template_takes_a_stated_s_and_adds_duplicates(analyst):
    content = templates()["top_down"].as_in_study | {"analytes": [{"name": "Al"}]}
    content["entries"] |= {"f.bias": "recovery", "f.duplicates": "yes", "f.other_percent": [1, 2]}
    content["entries"] |= {"f.control_percent": 2, "f.reference": "Target limits"}
    version = create_method(user=analyst, name="Top-down", content=content)
    study(analyst, version, "recovery", rows([{"recovery": 97}]), spike_percent=[1])
    study(analyst, version, "duplicates", rows([{"first": 99, "second": 101}]))
    assert result(run_on(analyst, version)).u ** 2 == pytest.approx(4 + 2 + 1 + 4 + 9 + 1)


def test_a_concentration_without_uncertainty_needs_a_source_that_covers_it(analyst):
    with pytest.raises(Invalid, match="no source of the method covers"):
        method_with(analyst, "control_chart", entries=COVERED)
    run = save_run(user=analyst, run=make_run(analyst), entries=COVERED)
    assert "no source of the method covers" in result(run).problem


def test_a_reading_of_zero_is_never_given_an_uncertainty_of_zero(analyst):
    version = method_with(analyst, "top_down", entries=COVERED | {"f.bias": "recovery"})
    baseline(analyst, version)
    study(analyst, version, "recovery", rows([{"recovery": 97}]), spike_percent=[1])
    assert "exactly zero" in result(run_on(analyst, version, found=0)).problem


def test_an_export_without_signals_gives_budgets(analyst):
    content = templates()["top_down"].as_in_study | {"analytes": [{"name": "Cu"}]}
    content["entries"] |= {"f.bias": "recovery", "f.control_percent": 2, "f.reference": "Chart"}
    content["entries"] |= {"d.stated_value": 1, "d.reference": "Not diluted"}
    version = create_method(user=analyst, name="Top-down", content=content)
    run = create_run(user=analyst, version=version, code="R", date=DAY)
    study(analyst, run.version, "recovery", rows([{"recovery": 98}], "Cu"), spike_percent=[1])
    found = result(imported(analyst, run, "qtegra-table.csv"), "Water 1", "Cu")
    assert (found.value, found.u) == pytest.approx((0.0125, 0.0125 * 0.03))
