"""Sums of analytes, the net weight of a seizure, and weight times purity. Simulated data."""

from math import hypot, sqrt

import pytest

from budgets.domain.method_templates import templates
from budgets.methods.services import create_method
from budgets.review.services.amendments import withdraw_results
from budgets.review.services.approval import submit_budgets
from budgets.runs.services.run_rows import DeterminationRow
from budgets.runs.services.runs import create_run, save_run
from labunc.accounts.verification import verify
from tests import PASSWORD
from tests.budgets import make_run, result
from tests.budgets.methods import part, send
from tests.budgets.review import approve, approve_method
from tests.instruments import DAY, register_item

PURITY = {
    "formulas": "labunc",
    "equation": "w = x",
    "unit": "%",
    "symbols": [{"name": "x", "source": "stated", "unit": "%"}],
    "analytes": [{"name": "Heroin"}],
    "entries": {"x.value": 40, "x.components": [{"width": 1}], "x.reference": "Simulated"},
}
PACKAGES = [(27.9, 2.9), (30.1, 3.1), (26.0, 3.0)]


def run_of(user, name, content, entries, *rows):
    version = create_method(user=user, name=name, content=content)
    run = create_run(user=user, version=version, code=name, date=DAY)
    rows = [DeterminationRow("Seizure", own, {}) for own in rows or [{}]]
    return save_run(user=user, run=run, entries=entries, determinations=rows)


def net_weight(user):
    figures = {"capacity_g": 200, "repeatability_mg": 10}
    register_item(user, "balance", "B", figures)
    entries = {"m_gross.balance": "B", "m_tare.balance": "B"}
    rows = [{"m_gross.mass": full, "m_tare.mass": empty} for full, empty in PACKAGES]
    return run_of(user, "Weight", templates()["net_weight"].content, entries, *rows)


def signed(analyst, qa, run):
    approve_method(analyst, qa, run.version)
    submit_budgets(user=analyst, run=run)
    approve(qa, run)
    return run


def test_the_editor_adds_a_sum_and_a_ratio_to_the_runs(analyst, client):
    run = make_run(analyst)
    client.force_login(analyst)
    address = part(run.version, "sums")
    rows = [{"name": "Al + Cu", "analyte": "Al"}, {"name": "Al + Cu", "analyte": "Cu"}]
    rows += [{"name": "Al/Cu", "analyte": "Al"}, {"name": "Al/Cu", "analyte": "Cu", "side": "over"}]
    assert send(client, address, {"sums": rows}).status_code == 302
    al, cu, both, ratio = (result(run, "A", name) for name in ("Al", "Cu", "Al + Cu", "Al/Cu"))
    assert (both.value, ratio.value) == pytest.approx((al.value + cu.value, al.value / cu.value))
    assert hypot(al.u, cu.u) < both.u < al.u + cu.u
    assert client.get(both.get_absolute_url()).status_code == 200
    assert "Al/Cu" in client.get(address).text
    assert verify().problems == []


def test_the_net_weight_is_the_total_of_the_packages(analyst):
    total = net_weight(analyst).budgets.results().get()
    assert (total.value, total.u) == pytest.approx((75, 0.01 * sqrt(6)))


def test_the_linearity_adds_up_over_packages_of_one_weight(analyst):
    figures = {"capacity_g": 2000, "repeatability_mg": 10, "linearity_mg": 30}
    register_item(analyst, "balance", "B", figures)
    entries = {"m_gross.balance": "B", "m_tare.balance": "B"}
    packages = [(1001.2, 20.1), (998.7, 19.9), (1003.0, 20.2), (1000.4, 19.8), (250.0, 5.0)]
    rows = [{"m_gross.mass": full, "m_tare.mass": empty} for full, empty in packages]
    run = run_of(analyst, "Bricks", templates()["net_weight"].content, entries, *rows)
    variance_mg = 2 * (5 * 10**2 + (4**2 + 1) * 30**2 / 3)  # full and empty: four alike, one apart
    assert run.budgets.results().get().u == pytest.approx(sqrt(variance_mg) / 1000)


def test_weight_times_purity_follows_the_approvals_that_it_rests_on(analyst, qa):
    weight, purity = net_weight(analyst), run_of(analyst, "Purity", PURITY, {})
    pure = run_of(analyst, "Pure", templates()["pure_drug"].content, {})
    assert "no approved result" in pure.budgets.get().problem
    signed(analyst, qa, weight), signed(analyst, qa, purity)
    found = pure.budgets.get()
    assert (found.value, found.u) == pytest.approx((30, 30 * hypot(1 / 40, 0.01 * sqrt(6) / 75)))
    signed(analyst, qa, pure)
    withdraw_results(user=qa, run=purity, reason="The wrong sample.", password=PASSWORD)
    assert pure.budgets.get().outdated
    assert verify().problems == []
