from math import hypot

import pytest

from budgets.claims import stored_results
from budgets.claims.bands import claimed_U, reaches
from budgets.claims.performance import compact_rows
from budgets.methods.services import new_version
from budgets.models import Budget, Run
from tests.budgets import make_run, portion, result
from tests.budgets.claims import draft_of, measure, stated_method
from tests.budgets.review import approve_method
from tests.budgets.validation import day


def test_results_fall_into_bands_and_u_follows_the_level_between_them(analyst):
    version = stated_method(analyst, **{"c.stated_u": 0.2})
    measure(analyst, version, found=[1.5, 2, 2.5, 20, 400, 500])
    (al,) = draft_of(version).statement.analytes
    assert [(band.level, band.results) for band in al.bands] == [(2, 3), (20, 1), (450, 2)]
    for level in (1, 2, 7, 20, 150, 450, 900):
        assert claimed_U(al, level) == pytest.approx(2 * hypot(0.2, 0.05 * level), rel=0.02)
    assert al.bands[0].most_percent == pytest.approx(200 * hypot(0.2 / 1.5, 0.05))
    assert [reaches(al, level) for level in (0.7, 0.8, 1000, 1001)] == [False, True, True, False]


def test_results_that_are_not_reported_as_figures_are_left_out_and_counted(analyst):
    version = stated_method(analyst, **{"c.loq": 5})
    run = measure(analyst, version, found=[1, 50, 60, 70])
    Budget.objects.filter(pk=result(run, "S3").pk).update(held_back=True)
    Run.objects.filter(pk=measure(analyst, version, 1, [80]).pk).update(retired=True)
    measure(analyst, version, 2, [90], simulated=True)
    statement = draft_of(version).statement
    assert statement.basis.left_out == {"below-loq": 1, "held-back": 1}
    assert (statement.analytes[0].bands[0].level, statement.analytes[0].loq) == (55, 5)
    assert not statement.simulated


def test_the_shares_are_those_of_the_budget(analyst):
    run = make_run(analyst, determinations=[portion("A")])
    al = draft_of(run.version).statement.analytes[0]
    budget = result(run).evaluate()
    assert al.bands[0].shares == pytest.approx(budget.percents)
    assert pytest.approx(budget.U) == al.bands[0].U


def test_the_work_is_bounded(analyst, version, monkeypatch):
    monkeypatch.setattr(stored_results, "MOST_RUNS", 2)
    monkeypatch.setattr(stored_results, "MOST_BUDGETS", 4)
    newest = [measure(analyst, version, number, [50, 60, 70]).pk for number in (1, 2)]
    basis = draft_of(version).statement.basis
    assert (basis.run_ids, basis.results, basis.thinned) == (newest[::-1], 4, True)


def test_only_one_version_counts_and_only_from_the_day_chosen(analyst, qa, version):
    second = new_version(user=analyst, method=version.method, reason="A new digestion")
    second = approve_method(analyst, qa, second)
    assert draft_of(version).statement.version == 1
    assert "Version 2 is in force" in draft_of(version).obstacle
    measure(analyst, second, 1, [40])
    measure(analyst, second, 2, [60])
    assert draft_of(version).statement.analytes[0].bands[0].level == 50
    assert draft_of(version, day(2)).statement.analytes[0].bands[0].level == 60


def test_range_and_limits_come_from_the_runs_where_the_validation_has_none(analyst):
    run = make_run(analyst)
    statement = draft_of(run.version).statement
    aluminium = dict(zip(statement.performance_headings, statement.performance[0], strict=True))
    limits = result(run).evaluate().inputs[0].limits
    assert aluminium["Range (µg/L)"][0].text == "10 to 100"
    assert float(aluminium["LOD (µg/L)"][0].text) == pytest.approx(limits.lod, rel=0.05)
    assert "LOQ of a result (µg/g)" in aluminium

    *_, copper, footer = compact_rows(statement)
    assert (copper[1][0].basis, footer[1][0].basis) == ("", "of the runs")
