from dataclasses import replace
from datetime import date
from math import sqrt
from statistics import mean, stdev

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from GTC import type_a, type_b, ureal

from budgets.assembly.recompute import recompute
from budgets.methods.services import update_version
from budgets.models import State
from budgets.runs.services.runs import retire_run, save_run
from instruments.models import Certificate
from instruments.services import correct_certificate, withdraw_certificate
from labunc.accounts import audit
from labunc.accounts.verification import verify
from tests.budgets import LEVELS, METHOD, SIGNALS, make_run, portion, result, rows_of, standards
from tests.instruments import FLASK, register_item


def set_state(user, run, state):
    for budget in run.budgets.all():
        budget.state = state
        audit.save(user=user, record=budget, action=state)


def test_a_budget_agrees_with_gtc(analyst):
    budget = result(make_run(analyst))
    c = type_a.line_fit(LEVELS, SIGNALS).x_from_y([500])
    volume = ureal(50, type_b.triangular(0.06)) + ureal(0, type_b.uniform(50 * 4 * 2.1e-4))
    mass = ureal(0.25, type_b.uniform(2e-4)) + ureal(0, type_b.uniform(2e-4))
    w = c * ureal(1, 0.05 / 1.96) * volume / mass / 1000
    assert (budget.value, budget.u, budget.dof) == pytest.approx((w.x, w.u, w.df))
    assert verify().problems == []


def test_a_draft_follows_its_data_and_keeps_its_address(analyst):
    run = make_run(analyst)
    before, other = result(run), result(run, "B")
    first, second = rows_of(run)
    save_run(
        user=analyst, run=run, determinations=[replace(first, entries={"m.mass": "0,5"}), second]
    )
    assert (result(run).pk, result(run).value) == (before.pk, pytest.approx(before.value / 2))
    assert audit.events_of(other).count() == 1


def test_a_draft_follows_its_method(analyst):
    run = make_run(analyst)
    before = result(run)
    update_version(user=analyst, version=run.version, content=METHOD | {"unit": "mg/g"})
    assert result(run).value == pytest.approx(before.value / 1000)


def test_a_draft_follows_the_register(analyst):
    run = make_run(analyst)
    before, flask = result(run), Certificate.objects.get(item__code="F-1")
    wider = FLASK | {"tolerance_mL": 2}
    corrected = correct_certificate(user=analyst, certificate=flask, reason="Typo", figures=wider)
    gained = (before.value / 50) ** 2 * (2**2 - 0.06**2) / 6
    assert result(run).u == pytest.approx(sqrt(before.u**2 + gained))
    assert run.budgets.resting_on(corrected.pk).count() == 4
    assert not run.budgets.resting_on(flask.pk)

    withdraw_certificate(user=analyst, certificate=corrected, reason="Broken")
    assert result(run).value is None
    assert "F-1 has no certificate" in result(run).problem


def test_an_item_that_is_registered_later_completes_the_budgets(analyst):
    run = make_run(analyst, entries={"P.form": "factor", "V.item": "F-9"})
    save_run(user=analyst, run=run, entries={"V.item": None})
    assert '"F-9"' in result(run).problem
    register_item(analyst, code="F-9")
    assert result(run).problem == ""


def test_the_certificate_is_judged_on_the_day_of_measurement(analyst):
    run = make_run(analyst)
    assert result(run).findings == []
    save_run(user=analyst, run=run, details={"date": date(2026, 1, 1)})
    assert result(run).finding_codes == ["certificate-expired"]


def test_what_is_missing_is_named_and_gives_no_figure(analyst):
    run = make_run(analyst, determinations=[portion(mass=None)])
    save_run(user=analyst, run=run, entries={"V.item": ""})
    budget = result(run)
    assert (budget.value, budget.statement) == (None, "")
    assert '"Mass" is missing' in budget.problem
    assert '"Glassware" is missing' in budget.problem


def test_several_determinations_give_a_mean_with_its_own_budget(analyst):
    run = make_run(analyst, determinations=[portion(al=500), portion(al=520), portion(al=490)])
    singles = run.budgets.filter(analyte="Al", determination__gt=0).order_by("determination")
    values = [one.value for one in singles]
    assert result(run).value == pytest.approx(mean(values))
    assert result(run).u == pytest.approx(
        sqrt(mean(one.u**2 for one in singles) + stdev(values) ** 2 / 3)
    )

    first, second, third = rows_of(run)
    spoilt = [first, replace(second, left_out="Spilt"), replace(third, left_out="Spilt")]
    save_run(user=analyst, run=run, determinations=spoilt)
    assert [one.value for one in run.budgets.filter(analyte="Al")] == [values[0]]
    assert verify().problems == []


def test_a_submitted_budget_that_changes_is_a_draft_again(analyst):
    run = make_run(analyst)
    set_state(analyst, run, State.SUBMITTED)
    first, second = rows_of(run)
    save_run(user=analyst, run=run, determinations=[replace(first, entries={"m.mass": 1}), second])
    assert (result(run).state, result(run, "B").state) == (State.DRAFT, State.SUBMITTED)


def test_an_approved_budget_is_only_marked(analyst):
    run = make_run(analyst)
    set_state(analyst, run, State.APPROVED)
    before, (first, second) = result(run), rows_of(run)
    save_run(user=analyst, run=run, determinations=[replace(first, entries={"m.mass": 1}), second])
    assert (result(run).document, result(run).outdated) == (before.document, True)
    assert not result(run, "B").outdated
    save_run(user=analyst, run=run, determinations=[first, second])
    assert not result(run).outdated
    assert verify().problems == []


def test_a_retired_run_has_no_drafts_until_it_is_back(analyst):
    run = make_run(analyst)
    retire_run(user=analyst, run=run, reason="Plasma went out")
    assert not run.budgets.exists()
    retire_run(user=analyst, run=run, reason="Wrong run", retired=False)
    assert run.budgets.count() == 4


def test_queries_do_not_grow_with_the_samples(analyst):
    make_run(analyst, "warm")
    counts = []
    for size in (2, 8):
        run = make_run(analyst, f"R{size}", [])
        rows = [portion(f"{size}-{number}") for number in range(size)]
        with CaptureQueriesContext(connection) as queries:
            save_run(user=analyst, run=run, determinations=rows)
        counts.append(len(queries))
    assert counts[0] == counts[1]


@pytest.mark.parametrize(
    "change",
    [
        "value = value * 1.01",
        "expanded = 1",
        "document = substr(document, 1, 30) || substr(document, 35)",
    ],
)
def test_verify_names_a_budget_changed_by_sql(analyst, change):
    budget = result(make_run(analyst))
    with connection.cursor() as cursor:
        cursor.execute(f"UPDATE budgets_budget SET {change} WHERE id = {budget.pk}")
    (problem,) = verify().problems
    assert f"Budget {budget.pk} (Al in A)" in problem


def swap_samples(rows):
    return {"determinations": [replace(rows[0], sample="B"), *rows[1:]]}


def reweigh(rows):
    return {"determinations": [replace(rows[0], entries={"m.mass": 0.4}), *rows[1:]]}


@pytest.mark.parametrize(
    "change",
    [
        reweigh,
        swap_samples,
        lambda rows: {"determinations": rows[1:]},
        lambda rows: {"determinations": [portion("A", 0.27), *rows]},
        lambda rows: reweigh(rows) | {"entries": {"V.note": "Rinsed"}},
        lambda rows: reweigh(rows) | {"details": {"simulated": True}},
        lambda rows: reweigh(rows) | {"solutions": standards()[1:]},
    ],
)
def test_a_save_leaves_nothing_for_a_whole_recomputation_to_change(analyst, change):
    run = make_run(analyst, determinations=[portion("A"), portion("B", 0.3), portion("C", 0.2)])
    stored = run.budgets.order_by("pk").values_list("pk", "digest", "problem")
    before = list(stored.all())
    run = save_run(user=analyst, run=run, **change(rows_of(run)))
    after = list(stored.all())
    recompute(analyst, run)
    assert before != after == list(stored.all())


def test_one_changed_mass_computes_only_its_sample(analyst):
    run = make_run(analyst)
    run.budgets.update(digest="")
    save_run(user=analyst, run=run, **reweigh(rows_of(run)))
    assert set(run.budgets.exclude(digest="").values_list("sample__code", flat=True)) == {"A"}
