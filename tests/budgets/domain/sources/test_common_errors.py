"""Which errors of glassware, a balance and a stock are common. Figures are worked out by hand."""

from math import hypot, sqrt

import pytest

from budgets.domain.method_templates import templates
from budgets.methods.services import create_method
from budgets.runs.services.run_rows import DeterminationRow, SolutionRow
from budgets.runs.services.runs import create_run, save_run
from tests.instruments import DAY, register_item

DRIFT = 0.2 / sqrt(3)
MARK = 0.03 / sqrt(6)
BURETTE = {"type": "burette", "volume_mL": 50, "tolerance_mL": 0.03}
LINE = [
    SolutionRow(f"S{x}", "standard", {"Cu": {"nominal": x, "signals": [y - 10, y, y + 10]}})
    for x, y in ((x, 1000 * x) for x in (2, 4, 6, 8, 10))
]


def method(equation, formulas="labunc", unit="", **sources):
    symbols = [{"name": name, "source": source} for name, source in sources.items()]
    content = {"equation": equation, "unit": unit, "symbols": symbols, "analytes": [{"name": "Cu"}]}
    return content | ({"formulas": formulas} if formulas else {})


def result_of(user, content, entries, *portions):
    calibrated = any(symbol["source"] == "calibration" for symbol in content["symbols"])
    readings = {"Cu": {"signals": [6000]}} if calibrated else {}
    version = create_method(user=user, name="Method", content=content)
    run = save_run(
        user=user,
        run=create_run(user=user, version=version, code="R", date=DAY),
        entries=entries,
        solutions=LINE if calibrated else [],
        determinations=[DeterminationRow("A", own, readings) for own in portions or [{}]],
    )
    budget = run.budgets.results().get()
    assert budget.problem == ""
    return budget


def glass(user, code, kind, volume, tolerance):
    figures = {"type": kind, "volume_mL": volume, "tolerance_mL": tolerance}
    register_item(user, code=code, figures=figures)


@pytest.mark.parametrize(("formulas", "u"), [("labunc", 0.000184), ("study", 0.000151)])
def test_one_burette_errs_differently_at_two_titres(analyst, formulas, u):
    """QUAM A3, whose u is 0.00018 mol/L, at ±4 K."""
    register_item(analyst, code="BU", figures=BURETTE)
    glass(analyst, "P", "pipette", 15, 0.02)
    register_item(analyst, "balance", "B", {"capacity_g": 200, "linearity_mg": 0.15})
    purity = {"values": [{"value": 1, "plus_minus": 0.0005}]}
    register_item(analyst, "reference_material", "KHP", purity)
    entries = {
        **{"m_KHP.balance": "B", "m_KHP.mass": 0.3888, "P_KHP.material": "KHP"},
        **{"V_T1.item": "BU", "V_T1.volume": 18.64, "V_T2.item": "BU", "V_HCl.item": "P"},
        **{"f_rep.stated_percent": 0.1, "f_rep.reference": "QUAM A3"},
    }
    content = templates()["titration"].content | {"formulas": formulas}
    assert result_of(analyst, content, entries, {"V_T2.volume": 14.89}).u == pytest.approx(
        u, abs=5e-7
    )


def test_neighbouring_titres_do_not_average_the_burette_away(analyst):
    register_item(analyst, code="BU", figures=BURETTE)
    content = method("y = V", V="volume")
    content["symbols"][0]["levels"] = {"volume": "determination"}
    titres = [{"V.volume": titre} for titre in (14.89, 14.90, 14.91)]
    budget = result_of(analyst, content, {"V.item": "BU", "V.temperature": 0}, *titres)
    assert budget.u == pytest.approx(hypot(MARK, 0.01 / sqrt(3)), rel=1e-3)


@pytest.mark.parametrize(
    ("formulas", "second", "u_rel"),
    [("labunc", 2, hypot(MARK, MARK / 2)), ("labunc", 1, 2 * MARK), (None, 2, 1.5 * MARK)],
)
def test_a_chain_shares_a_pipettes_error_only_at_one_mark(analyst, formulas, second, u_rel):
    glass(analyst, "P", "graduated_pipette", 5, 0.03)
    glass(analyst, "F", "flask", 10, 1e-9)
    steps = [
        {"name": "a", "pipette": "P", "aliquot": 1, "flask": "F"},
        {"name": "b", "parent": "a", "pipette": "P", "aliquot": second, "flask": "F"},
    ]
    entries = {"d.steps": steps, "d.temperature": 0}
    content = method("y = d", formulas, d="dilution")
    budget = result_of(analyst, content, entries, {"d.factor": 100 / second})
    assert budget.u / budget.value == pytest.approx(u_rel)


@pytest.mark.parametrize(
    ("formulas", "aliquot", "typed", "taken"),
    [
        (None, 1, 101, 101),
        ("labunc", 1, 101, 101),
        (None, 1, 100, 100.2),
        (None, 1, 100.2, 100.2),
        (None, 1, 100.5, 100.5),
        (None, 3, 33.3, 33.4),
    ],
)
def test_only_a_nominal_factor_is_moved(analyst, formulas, aliquot, typed, taken):
    glass(analyst, "P", "pipette", aliquot, 0.006)
    flask = {"type": "flask", "volume_mL": 100, "calibrated_mL": 100.2, "expanded_mL": 1e-9, "k": 2}
    register_item(analyst, code="F", figures=flask)
    entries = {"d.steps": [{"name": "a", "pipette": "P", "flask": "F"}], "d.temperature": 0}
    content = method("y = d", formulas, d="dilution")
    budget = result_of(analyst, content, entries, {"d.factor": typed})
    assert (budget.value, budget.u) == pytest.approx((taken, taken * 0.006 / aliquot / sqrt(6)))


CHECK = {"weight_g": 5, "u_weight_mg": 1e-9, "mean_g": 5.0002, "s_mg": 0}


@pytest.mark.parametrize(
    ("formulas", "figures", "u"),
    [
        ("labunc", {"drift_mg": 0.2}, 3 * DRIFT),
        (None, {"drift_mg": 0.2}, 0.2),
        ("labunc", {"checks": [CHECK]}, 0.6),
    ],
)
def test_one_days_drift_adds_up_in_a_sum(analyst, formulas, figures, u):
    register_item(analyst, "balance", "B", {"capacity_g": 200, **figures})
    content = method("y = a + b + c", formulas, "mg", a="weighing", b="weighing", c="weighing")
    entries, masses = (
        {f"{name}.{key}": entry for name in "abc"} for key, entry in (("balance", "B"), ("mass", 1))
    )
    assert result_of(analyst, content, entries, masses).u == pytest.approx(u)


@pytest.mark.parametrize(
    ("dried", "u_rel"), [("same_day", 1 / 1500 - 1 / 2000), ("later", hypot(1 / 1500, 1 / 2000))]
)
def test_drift_partly_cancels_in_a_dry_mass_of_one_day(analyst, dried, u_rel):
    register_item(analyst, "balance", "B", {"capacity_g": 200, "drift_mg": 0.2})
    entries, masses = {"W.balance": "B", "W.dried": dried}, {"W.wet": 2, "W.dry": 1.5}
    budget = result_of(analyst, method("y = W", W="dry_mass"), entries, masses)
    assert budget.u == pytest.approx(0.75 * DRIFT * u_rel)


@pytest.mark.parametrize(("formula", "u"), [("labunc", sqrt(2 / 3)), ("study", sqrt(4 / 3))])
def test_the_native_results_count_by_their_mean(analyst, formula, u):
    spike = {"R.native": [9, 10, 11], "R.spiked": [19, 20, 21], "R.added": 10}
    content = method("y = R", R="spike_recovery")
    content["symbols"][0]["formula"] = formula
    assert result_of(analyst, content, spike | {"R.added_percent": 1e-6}).u == pytest.approx(u / 10)


@pytest.mark.parametrize(
    ("formulas", "treatment", "stock", "times"),
    [
        *(("labunc", treatment, "S", 1) for treatment in ("correct", "none", "enlarge")),
        ("labunc", "none", "T", 2),
        (None, "correct", "S", 2),
    ],
)
def test_a_common_stock_stays_once_in_the_result(analyst, formulas, treatment, stock, times):
    certified = {"values": [{"value": 1000, "plus_minus": 40, "k": 2, "unit": "mg/L"}]}
    for code in "ST":
        register_item(analyst, "reference_material", code, certified)
    glass(analyst, "P", "pipette", 1, 0.001)
    content = method("w = c * f / R", formulas, c="calibration", f="standards", R="spike_recovery")
    entries = {
        **{"f.stock": "S", "f.others_percent": 0.01, "R.treatment": treatment, "R.added": 4},
        **{"R.native": [1.999, 2.001], "R.spiked": [5.999, 6.001], "R.stock": stock},
        "R.glassware": [{"item": "P"}],
    }
    budget = result_of(analyst, content, entries)
    assert budget.u / budget.value == pytest.approx(0.02 * sqrt(times), rel=0.015)
