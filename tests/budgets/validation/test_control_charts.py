"""The baseline has its centre at 10 and s = 1, and ends with a result above the centre."""

from dataclasses import replace

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from budgets.models import State
from budgets.review.services.approval import submit_budgets
from budgets.runs.services.runs import retire_run, save_run
from budgets.validation.services.control_periods import retire_period, start_period
from budgets.validation.templatetags import out_of_control
from labunc.errors import Forbidden, Invalid
from tests.budgets import result
from tests.budgets.validation import (
    TEN_AND_S_ONE,
    baseline,
    controls,
    day,
    factor,
    method_with,
    run_on,
)


@pytest.fixture
def version(analyst):
    version = method_with(analyst, "control_chart")
    baseline(analyst, version)
    return version


def flagged(*runs):
    return ["out-of-control" in result(run).finding_codes for run in runs]


def runs_with(user, version, *results):
    return [run_on(user, version, number, controls(one)) for number, one in enumerate(results)]


def period(qa, version, number, **options):
    return start_period(
        user=qa, method=version.method, control="qc", starts=day(number), reason="Lot", **options
    )


def test_a_result_beyond_the_action_limit_flags_its_analyte_in_its_run(analyst):
    version = method_with(analyst)
    baseline(analyst, version, [1000 * one for one in TEN_AND_S_ONE], unit="µg/L")
    bad = run_on(analyst, version, 0, controls(13.1, name=" qc"), analytes=("Al", "Cu"))
    assert flagged(bad) == [True]
    assert result(bad, analyte="Cu").finding_codes == []
    assert [(one.run, one.broken) for one in out_of_control()] == [(bad, ["Al"])]
    assert flagged(run_on(analyst, version, 1, controls(10)), bad) == [False, True]
    assert not out_of_control()


def test_later_runs_change_neither_the_limits_nor_earlier_budgets(analyst, version):
    first = run_on(analyst, version, 0, controls(12.5))
    submit_budgets(user=analyst, run=first)
    second = run_on(analyst, version, 1, controls(12.6))
    save_run(user=analyst, run=first)
    assert flagged(first, second) == [False, True]  # two of three beyond a warning limit
    assert result(first).state == State.SUBMITTED
    assert (factor(result(second)).u, factor(result(second)).dof) == pytest.approx((0.1, 19))


def test_a_change_to_an_earlier_run_reaches_the_runs_that_it_bears_on(analyst, version):
    first, second, third = runs_with(analyst, version, 12.5, 12.6, 10)
    submit_budgets(user=analyst, run=third)
    save_run(user=analyst, run=first, solutions=controls(10.5))
    assert flagged(second) == [False]
    save_run(user=analyst, run=first, solutions=controls(12.5))
    assert flagged(second) == [True]
    retire_run(user=analyst, run=first, reason="Spilt")
    assert flagged(second) == [False]
    assert result(third).state == State.SUBMITTED


def test_repeats_face_the_action_limits_and_no_run_rule(analyst, version):
    assert flagged(run_on(analyst, version, 0, controls(*[12.5] * 12))) == [False]
    solutions = controls(10, 6.9)
    run = run_on(analyst, version, 1, solutions)
    assert flagged(run) == [True]
    save_run(user=analyst, run=run, solutions=[solutions[0], replace(solutions[1], left_out="Air")])
    assert flagged(run) == [False]


def test_runs_can_make_the_baseline_and_each_knows_only_those_up_to_it(analyst):
    version = method_with(analyst, "control_chart")
    first, second, third = runs_with(analyst, version, 9, 11, 10)
    assert "no two results" in result(first).problem
    assert factor(result(second)).u == pytest.approx(2**0.5 / 10)
    assert factor(result(third)).u == pytest.approx(0.1)
    save_run(user=analyst, run=first, solutions=controls(12))
    assert factor(result(third)).u == pytest.approx(1 / 11)


def test_a_new_period_with_stated_limits_and_taking_it_back(analyst, qa, version):
    before, after = runs_with(analyst, version, 20, 20)
    with pytest.raises(Forbidden):
        period(analyst, version, 1)
    started = period(qa, version, 1, basis="stated", centre=20, s=0.5)
    assert flagged(before, after) == [True, False]
    assert [factor(result(run)).u for run in (before, after)] == pytest.approx([0.1, 0.025])
    retire_period(user=qa, period=started, reason="Wrong day")
    assert flagged(after) == [True]


def test_a_period_that_gathers_its_baseline_keeps_the_last_precision(analyst, qa, version):
    period(qa, version, 0)
    (run,) = runs_with(analyst, version, 20)
    assert flagged(run) == [False]
    assert factor(result(run)).u == pytest.approx(0.1)


def test_a_period_can_take_its_limits_from_the_runs_before_it(analyst, qa, version):
    with pytest.raises(Invalid, match="only 20 results"):
        period(qa, version, 0, basis="previous", size=21)
    period(qa, version, 0, basis="previous", size=10)
    (run,) = runs_with(analyst, version, 13.05)
    assert factor(result(run)).u == pytest.approx((0.95 * 10 / 9) ** 0.5 / 10)
    assert flagged(run) == [False]  # 3 s is now 3.08


def test_of_several_controls_the_method_names_one(analyst, version):
    baseline(analyst, version, [one + 10 for one in TEN_AND_S_ONE], "High")
    run = run_on(analyst, version)
    assert "Name the control" in result(run).problem
    save_run(user=analyst, run=run, entries={"f.control": "high"})
    assert factor(result(run)).u == pytest.approx(0.05)


def test_a_control_at_zero_gives_no_relative_precision(analyst):
    version = method_with(analyst, "control_chart")
    baseline(analyst, version, [one - 9.5 for one in TEN_AND_S_ONE])
    assert "no relative precision" in result(run_on(analyst, version)).problem


def test_the_queries_of_a_save_do_not_grow_with_the_runs(analyst, version):
    counts = []
    for number in range(8):
        with CaptureQueriesContext(connection) as queries:
            run_on(analyst, version, number, controls(9.5 + number % 2))
        counts.append(len(queries))
    assert counts[-1] == counts[1]
