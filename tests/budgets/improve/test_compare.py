from math import hypot, sqrt

import pytest
from scipy import stats

from budgets.improve.comparison import compare_samples
from budgets.methods.services import new_version, update_version
from budgets.models import Sample
from budgets.runs.services.run_rows import DeterminationRow
from instruments.models import Item
from instruments.services import update_item
from labunc.errors import Invalid
from labunc.metrology.comparison import holm
from tests.budgets import METHOD, equip, make_run, portion
from tests.budgets.improve import Bench
from tests.budgets.review import approve_method

SPIKE = {"R.native": [10, 10.2], "R.spiked": [19, 19.6, 20.3], "R.added": 10, "R.added_percent": 1}


def compare(a="A", b="B", **runs):
    return compare_samples(Sample.objects.get(code=a), Sample.objects.get(code=b), **runs)


def cancelled(*samples):
    return {one.name: one for one in compare(*samples).pairs[0].difference.cancelled}


def with_factor(source, entries):
    return {
        "equation": "w = c * P * V / m / R",
        "symbols": [*METHOD["symbols"], {"name": "R", "source": source}],
        "entries": METHOD["entries"] | entries,
    }


def test_two_samples_that_share_a_calibration_and_a_stock_agree_with_gtc(analyst):
    make_run(analyst)
    bench = Bench()
    a, b = bench.w(0.25, [500.0]), bench.w(0.3, [700.0])
    expected, found = a - b, compare().pairs[0].difference
    assert (found.value, found.u, found.dof) == pytest.approx((expected.x, expected.u, expected.df))
    assert pytest.approx(stats.t.ppf(0.975, int(expected.df)) * expected.u) == found.U
    assert found.u_independent == pytest.approx(hypot(a.u, b.u))
    stock = cancelled()["P"]
    sizes = [0.05 / 1.96 * abs(w.x) for w in (a, b, expected)]
    assert [stock.in_a, stock.in_b, stock.left] == pytest.approx(sizes)
    assert set(cancelled()) == {"c", "P", "V"}


def test_means_of_determinations_agree_with_gtc(analyst):
    of_a, of_b = [(0.25, 500.0), (0.26, 524.0), (0.24, 478.0)], [(0.3, 620.0), (0.2, 415.0)]
    rows = [*(portion("A", *one) for one in of_a), *(portion("B", *one) for one in of_b)]
    make_run(analyst, determinations=rows)
    bench = Bench()
    expected, found = bench.mean(of_a) - bench.mean(of_b), compare().pairs[0].difference
    assert found.value == pytest.approx(expected.x)
    assert found.u == pytest.approx(expected.u, rel=1e-3)
    assert found.u < found.u_independent / 5


def test_a_set_of_flasks_does_not_cancel(analyst):
    equip(analyst)
    update_item(user=analyst, item=Item.objects.get(code="F-1"), is_set=True)
    make_run(analyst)
    assert set(cancelled()) == {"c", "P"}


def test_the_allowance_for_the_matrix_does_not_cancel_with_the_recovery(analyst):
    rows = [portion("A"), portion("B")]
    method = with_factor("spike_recovery", SPIKE | {"R.matrix_percent": 4})
    make_run(analyst, determinations=rows, **method)
    bench = Bench()
    a, b = bench.w(), bench.w()
    assert compare().pairs[0].difference.u == pytest.approx(hypot((a - b).u, sqrt(2) * 0.04 * a.x))


def test_standards_that_the_method_states_cancel_only_within_a_run(analyst):
    method = with_factor("standards", {"R.stated_percent": 2, "R.reference": "Validation"})
    first = make_run(analyst, **method)
    make_run(analyst, "R-2", [portion("C")], first.version)
    assert "R" in cancelled("A", "B")
    assert "R" not in cancelled("A", "C")


def test_a_recovery_cancels_between_versions_only_if_its_study_is_the_same(analyst, qa):
    version = make_run(analyst, **with_factor("spike_recovery", SPIKE)).version
    for sample, spiked in (("C", SPIKE["R.spiked"]), ("D", [19.1, 20.2, 20.4])):
        approve_method(analyst, qa, version)
        content = METHOD | with_factor("spike_recovery", SPIKE | {"R.spiked": spiked})
        version = new_version(user=analyst, method=version.method, reason="Review")
        version = update_version(user=analyst, version=version, content=content)
        make_run(analyst, f"R-{sample}", [portion(sample)], version)
    assert "R" in cancelled("A", "C")
    assert "R" not in cancelled("A", "D")


def test_holm():
    # Sorted: 0.005·4, 0.01·3, 0.03·2, and 0.04·1 raised to the one before it.
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.6, 0.7]) == [1, 1]


def test_a_borderline_difference_does_not_outlast_the_number_of_tests(analyst):
    bench = Bench()
    expected = bench.w() - bench.w(signals=[506.0])
    assert 0.025 < 2 * stats.t.sf(abs(expected.x) / expected.u, int(expected.df)) < 0.05
    make_run(analyst, determinations=[portion("A"), portion("B", al=506.0)])
    comparison = compare()
    verdicts = [pair.verdict for pair in comparison.pairs]
    assert verdicts == ["significant only on its own", "not significant"]
    assert comparison.conclusion.startswith("No significant difference")
    assert "does not show a common origin" in comparison.conclusion


def test_what_is_missing_or_below_the_loq_is_not_tested(analyst):
    only_al = DeterminationRow("B", {"m.mass": 0.25}, {"Al": {"signals": [150.0]}})
    entries = METHOD["entries"] | {"c.loq": 20}
    make_run(analyst, determinations=[portion("A"), only_al], entries=entries)
    comparison = compare()
    assert [p.untested for p in comparison.pairs] == ["Below the LOQ in B.", "Not measured in B."]
    assert "nothing can be concluded" in comparison.conclusion


def test_other_methods_and_units(analyst):
    make_run(analyst)
    make_run(analyst, "R-2", [portion("C", 0.3, 700)], unit="mg/g")
    make_run(analyst, "R-3", [portion("D")], equation="w = c * P * V / m * m", unit="µg")
    comparison = compare("A", "C")
    assert comparison.pairs[0].difference.value == pytest.approx(
        compare().pairs[0].difference.value
    )
    cautions = " ".join(comparison.cautions)
    assert "different methods" in cautions
    assert "converted to µg/g" in cautions
    assert "cannot be subtracted" in compare("A", "D").pairs[0].untested


def test_the_run_that_measured_both_is_preferred_and_another_can_be_chosen(analyst):
    first = make_run(analyst)
    second = make_run(analyst, "R-2", [portion("A", al=510.0)], first.version)
    assert compare().runs == [first]
    assert compare(run_a=second).runs == [second, first]
    assert "different runs" in compare("A", "A", run_a=first, run_b=second).cautions[0]
    with pytest.raises(Invalid, match="two different samples"):
        compare("A", "A")
    with pytest.raises(Invalid, match="B has no results in run R-2"):
        compare(run_b=second)
