from math import hypot, sqrt
from statistics import stdev

import pytest

from budgets.improve.what_if import WhatIf
from budgets.models import Budget
from instruments.services import correct_certificate
from labunc.accounts.models import AuditEvent
from labunc.errors import Conflict, Invalid
from tests.budgets import METHOD, heroin_run, make_run, portion, result
from tests.budgets.improve import Bench
from tests.budgets.review import approved_run, certificate_of
from tests.instruments import BALANCE, FLASK, register_item

C = Bench().line.x_from_y([500.0]).x  # what sample A reads


@pytest.fixture
def budget(analyst):
    return result(make_run(analyst))


def agrees(trial, expected):
    return (trial.after.value, trial.after.u) == pytest.approx((expected.x, expected.u), rel=1e-9)


def test_other_items_of_the_register(analyst, budget):
    register_item(analyst, code="F-2", figures=FLASK | {"tolerance_mL": 0.02})
    register_item(analyst, "balance", "B-2", BALANCE | {"linearity_mg": 0.03})
    strong = {"values": [{"value": 1000, "plus_minus": 4, "unit": "mg/L", "k": 2}]}
    register_item(analyst, "reference_material", "RM-2", strong)
    events = AuditEvent.objects.count()

    trial = WhatIf(budget).trial({"item:F-1": "F-2", "item:B-1": "B-2", "item:RM-1": "RM-2"})

    assert agrees(trial, Bench(tolerance=0.02, stock=0.002).w(linearity_mg=0.03))
    assert trial.before.statement == budget.statement
    assert Budget.objects.get(pk=budget.pk).digest == budget.digest
    assert AuditEvent.objects.count() == events


def test_only_items_that_could_serve_are_offered(analyst, budget):
    register_item(analyst, code="P-1", figures=FLASK | {"type": "pipette"})
    for code, value in (("Zinc", {"analyte": "Zn", "unit": "mg/L"}), ("Salt", {"unit": "%"})):
        figures = {"values": [{"value": 99, "plus_minus": 0.1, **value}]}
        register_item(analyst, "reference_material", code, figures)
    levers = WhatIf(budget).levers
    assert levers["item:F-1"].choices == levers["item:RM-1"].choices == ()


def test_a_larger_portion_raises_the_reading_and_keeps_the_result(budget):
    trial, bench = WhatIf(budget).trial({"portion:m": "0,4"}), Bench()
    assert agrees(trial, bench.w(0.4, [bench.signal_at(C * 0.4 / 0.25)]))
    assert trial.after.value == pytest.approx(budget.value)
    assert not trial.warnings


def test_a_flask_of_twice_the_size_halves_the_reading(analyst, budget):
    register_item(analyst, code="F-2", figures=FLASK | {"volume_mL": 100, "tolerance_mL": 0.1})
    bench = Bench(tolerance=0.1, volume=100)
    trial = WhatIf(budget).trial({"item:F-1": "F-2"})
    assert agrees(trial, bench.w(signals=[bench.signal_at(C / 2)]))


def test_a_portion_raises_only_what_the_blank_does_not_give(analyst):
    blank = {"name": "c_b", "source": "stated", "unit": "µg/L"}
    run = make_run(
        analyst,
        equation="w = (c - c_b) * P * V / m",
        symbols=[*METHOD["symbols"], blank],
        entries=METHOD["entries"] | {"c_b.value": 10, "c_b.nature": "exact"},
    )
    after = WhatIf(result(run)).trial({"portion:m": 0.5}).after
    assert after.document.inputs[0].calibration.concentration == pytest.approx(10 + 2 * (C - 10))


def test_a_portion_beyond_the_standards_is_warned_of(budget):
    trial = WhatIf(budget).trial({"portion:m": 1, "u:c": 0.1})
    assert "outside the standards" in trial.warnings[0]


def test_more_readings(budget):
    assert agrees(WhatIf(budget).trial({"replicates:c": 5}), Bench().w(signals=[500.0] * 5))


def test_more_replicates_of_a_repeatability(analyst):
    results = [10.1, 9.8, 10.4, 9.7]
    run = make_run(
        analyst,
        equation="w = c * P * V / m * f",
        symbols=[*METHOD["symbols"], {"name": "f", "source": "repeatability"}],
        entries=METHOD["entries"] | {"f.results": results},
    )
    after = WhatIf(result(run)).trial({"replicates:f": 9}).after
    assert after.contributions["f"] / after.value == pytest.approx(stdev(results) / 10 / sqrt(9))


def test_a_smaller_input_and_a_smaller_component(budget):
    tolerance_percent = 100 * 0.01 / sqrt(6) / 50
    trial = WhatIf(budget).trial({"u:P": 0.5, "u:V:tolerance": tolerance_percent})
    assert agrees(trial, Bench(tolerance=0.01, stock=0.005).w())


def test_a_result_below_the_loq_stays_there_until_the_portion_lifts_it(analyst):
    trying = WhatIf(result(make_run(analyst, entries=METHOD["entries"] | {"c.loq": 60})))
    assert trying.trial({"u:c": 0.1}).after.reported.startswith("< ")
    assert not trying.trial({"portion:m": 0.4}).after.below_loq


def test_a_mean_changes_in_every_determination(analyst):
    portions = [(0.25, 500.0), (0.26, 540.0), (0.24, 470.0)]
    mean = result(make_run(analyst, determinations=[portion("A", *one) for one in portions]))
    singles = [Bench(stock=0.004).w(mass, [signal] * 4) for mass, signal in portions]
    s = stdev(w.x for w in singles)

    trial = WhatIf(mean).trial({"determinations": 8, "replicates:c": 4, "u:P": 0.4})

    assert (trial.before.U, trial.after.value) == pytest.approx((mean.U, mean.value))
    assert trial.after.u == pytest.approx(sqrt(sum(w.v for w in singles) / 3 + s**2 / 8))
    assert WhatIf(mean).trial({"portion:m": 0.3}).after.value == pytest.approx(mean.value)


def test_an_approved_budget_stays_the_baseline_when_its_records_change(analyst, qa):
    run = approved_run(analyst, qa)
    register_item(analyst, "balance", "B-2", BALANCE | {"linearity_mg": 0.03})
    wider = FLASK | {"tolerance_mL": 2}
    correct_certificate(
        user=analyst, certificate=certificate_of("F-1"), reason="Typo", figures=wider
    )

    trying = WhatIf(result(run))

    assert agrees(trying.trial({"item:B-1": "B-2"}), Bench().w(linearity_mg=0.03))
    assert "item:F-1" not in trying.levers
    assert "no longer give these inputs as this budget has them: Volume." in trying.unknowns[-1]


def test_a_stated_calibration_is_not_guessed_at(analyst):
    trying = WhatIf(result(heroin_run(analyst), "Heroin 1", "Cu"))
    trial = trying.trial({"portion:m": 0.52})
    # The study's figures for Cu, with only the weighing halved.
    expected = hypot(0.00063 / 2, 0.00069, 0.02754, 0.0685, 0.00863, 0.00103)
    assert trial.after.u_rel == pytest.approx(expected, rel=1e-6)
    assert any("cannot be known" in note for note in trial.notes)
    assert "replicates:c_0" not in trying.levers


def test_each_bad_change_is_refused_at_its_place(budget):
    bad = {"portion:m": 0, "replicates:c": 2.5, "u:P": -1, "u:c": "x", "item:F-1": "B-1", "q": 1}
    with pytest.raises(Invalid) as refusal:
        WhatIf(budget).trial(bad)
    assert list(refusal.value.problems) == list(bad)
    with pytest.raises(Invalid, match="beyond B-1"):
        WhatIf(budget).trial({"portion:m": 500})


def test_a_budget_without_figures_is_refused(analyst):
    with pytest.raises(Conflict, match="no figures"):
        WhatIf(result(make_run(analyst, determinations=[portion(mass=None)])))
