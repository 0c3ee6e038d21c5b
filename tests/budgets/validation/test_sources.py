from datetime import date
from math import hypot, sqrt

import pytest

from budgets.results.impact import impact_of_change
from budgets.runs.services.run_rows import DeterminationRow
from budgets.runs.services.runs import save_run
from instruments import services as register
from labunc.metrology import difference, read_document
from tests.budgets import make_run, result
from tests.budgets.validation import (
    STATED_C,
    baseline,
    factor,
    material,
    method_with,
    rows,
    run_on,
    study,
)
from tests.instruments import register_item

ON_MATERIAL = [9.0, 9.2, 9.4]  # mean 9.2, s = 0.2


def test_recovery_comes_from_the_results_and_the_certificate_in_its_unit(analyst):
    version = method_with(analyst, "reference_recovery")
    crm = material(analyst, value=10_000, u=100, unit="µg/L")
    entered = study(analyst, version, "reference_material", rows(ON_MATERIAL), material=crm)
    budget = result(run_on(analyst, version))
    recovery = factor(budget)
    assert recovery.input.recovery.value == pytest.approx(0.92)
    assert recovery.u == pytest.approx(hypot(0.2 / 9.2 / sqrt(3), 0.01))
    assert "recovery-bias" in budget.finding_codes
    refs = {one.ref for one in recovery.input.evidence}
    assert {f"study:{entered.pk}", f"certificate:{crm.certificates.get().pk}"} <= refs


def test_the_recovery_cancels_between_samples_of_different_runs(analyst):
    version = method_with(analyst, "reference_recovery")
    study(analyst, version, "reference_material", rows(ON_MATERIAL), material=material(analyst))
    a, b = (read_document(result(run_on(analyst, version, n)).document) for n in (0, 1))
    assert difference(a, b).u == pytest.approx(sqrt(2))  # what is left is the stated 1 % of each


def test_a_material_is_judged_by_the_day_it_was_measured(analyst):
    version, crm = method_with(analyst, "reference_recovery"), material(analyst)
    study(analyst, version, "reference_material", rows(ON_MATERIAL, first_day=0), material=crm)
    first = crm.certificates.get()
    register.add_certificate(
        user=analyst,
        item=crm,
        issuer="Maker",
        number="C-26",
        valid_from=date(2026, 1, 1),
        valid_until=date(2026, 1, 31),
        figures={"values": [{"value": 5, "plus_minus": 1, "k": 2, "unit": "mg/L"}]},
    )
    run = run_on(analyst, version, 400)
    assert factor(result(run)).input.recovery.value == pytest.approx(0.92)
    assert "certificate-expired" not in result(run).finding_codes
    assert impact_of_change(first, None).runs == [run]

    study(analyst, version, "reference_material", rows([5.0], first_day=390), material=crm)
    assert "certificate-expired" in result(run).finding_codes


def test_of_several_materials_the_method_names_one(analyst):
    version = method_with(analyst, "reference_recovery")
    for code, value in (("A", 10), ("B", 9.2)):
        crm = material(analyst, code, value)
        study(analyst, version, "reference_material", rows(ON_MATERIAL), material=crm)
    run = run_on(analyst, version)
    assert "Name the reference material" in result(run).problem
    save_run(user=analyst, run=run, entries={"f.material": "b"})
    assert factor(result(run)).input.recovery.value == pytest.approx(1)
    save_run(user=analyst, run=run, entries={"f.results@Al": [4.5, 4.7]})
    assert factor(result(run)).input.recovery.value == pytest.approx(0.5)


def test_sampling_is_the_pooled_rsd_of_duplicates(analyst):
    version = method_with(analyst, "sampling")
    pairs = [{"first": 9, "second": 11}, {"first": 105, "second": 95}]
    study(analyst, version, "duplicates", rows(pairs))
    sampling = factor(result(run_on(analyst, version)))
    assert (sampling.u, sampling.dof) == pytest.approx((sqrt((0.2**2 + 0.1**2) / 4), 2))


def test_anova_shares_the_error_between_runs_within_a_run(analyst):
    version = method_with(analyst, "anova", entries=STATED_C | {"f.replicates": 2})
    table = rows([97, 99, 99, 101, 101, 103])
    study(
        analyst,
        version,
        "replicates",
        [r | {"label": n} for r, n in zip(table, "aabbcc", strict=True)],
    )
    run = run_on(analyst, version)
    # Mean squares of 8 and 2, so s² between is 3. The mean of two has 8/2, with the 2 dof of the 8.
    precision = factor(result(run))
    assert (precision.u, precision.dof) == pytest.approx((0.02, 2))
    a, b = (read_document(result(run, code).document) for code in "AB")
    assert difference(a, b).u == pytest.approx(sqrt(2 * (1 + 1)))


def test_the_analyser_gives_the_figure_on_its_certificate(analyst):
    version = method_with(analyst, "analyser")
    assert "names no analyser" in result(run_on(analyst, version)).problem
    analyser = register_item(analyst, "analyser", "ICP", {"u_percent": 1.5}).item
    assert factor(result(run_on(analyst, version, 1, analyser=analyser))).u == pytest.approx(0.015)


@pytest.mark.parametrize(
    ("first", "second", "twice"),
    [
        ("control_chart", "repeatability", True),
        ("top_down", "repeatability", True),
        ("top_down", "control_chart", True),
        ("top_down", "reference_recovery", True),
        ("control_chart", "reference_recovery", False),
    ],
)
def test_double_counting(analyst, first, second, twice):
    own = {"g.results": [1, 2, 3]} if second == "repeatability" else {}
    version = method_with(analyst, first, second, entries=STATED_C | own)
    baseline(analyst, version)
    study(analyst, version, "reference_material", rows(ON_MATERIAL), material=material(analyst))
    budget = result(run_on(analyst, version))
    assert not budget.problem
    assert ("double-counting" in budget.finding_codes) == twice


def test_blanks_give_the_loq_unless_the_method_states_one(analyst):
    run = make_run(analyst)  # Al reads 50 µg/L, and Cu 30
    blanks = [*rows([-0.004, 0, 0.004]), *rows([-0.004, 0, 0.004], "Cu")]
    study(analyst, run.version, "blanks", blanks, simulated=True)
    assert factor(result(run), "c").input.loq == pytest.approx(40)
    assert "below-loq" not in result(run).finding_codes
    assert "below-loq" in result(run, analyte="Cu").finding_codes
    assert result(run).simulated
    save_run(user=analyst, run=run, entries={"c.loq": 5})
    assert "below-loq" not in result(run, analyte="Cu").finding_codes


def test_an_analyte_without_data_says_where_to_enter_them(analyst):
    version = method_with(analyst, "control_chart")
    baseline(analyst, version)
    run = run_on(analyst, version)
    readings = {name: {"concentrations": [1]} for name in ("Al", "Cu")}
    save_run(user=analyst, run=run, determinations=[DeterminationRow("A", readings=readings)])
    assert factor(result(run)).u == pytest.approx(0.1)
    assert "validation page" in result(run, analyte="Cu").problem
