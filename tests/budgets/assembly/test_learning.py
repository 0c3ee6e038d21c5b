"""A method learns the scatter between solutions from its earlier approved runs. Simulated data."""

import numpy as np
import pytest

from budgets.methods.services import create_method, upgrade_formulas
from budgets.models import State
from budgets.review.services.approval import submit_budgets
from budgets.runs.services.run_rows import DeterminationRow, SolutionRow
from budgets.runs.services.runs import create_run, save_run
from labunc.errors import Conflict
from tests.budgets import rows_of
from tests.budgets.review import approve, approve_method
from tests.budgets.unsaved import plain_method
from tests.instruments import DAY


@pytest.fixture
def version(analyst, qa):
    return approve_method(
        analyst, qa, create_method(user=analyst, name="M", content=plain_method())
    )


def signals(chance, x):
    level = 50 + 1000 * x * chance.normal(1, 0.01)
    return chance.normal(level, np.hypot(8, 0.003 * level), 3).tolist()


def enter(user, version, number):
    chance = np.random.default_rng(number)
    run = create_run(user=user, version=version, code=f"R-{number}", date=DAY)
    standards = [
        SolutionRow(f"S{x}", "standard", {"Cu": {"nominal": x, "signals": signals(chance, x)}})
        for x in (0, 1, 5, 10, 50, 100)
    ]
    samples = [DeterminationRow(f"A{number}", {}, {"Cu": {"signals": signals(chance, 60)}})]
    return save_run(user=user, run=run, solutions=standards, determinations=samples)


def approved(analyst, qa, run):
    submit_budgets(user=analyst, run=run)
    approve(qa, run)
    return run


def named_runs(budget):
    evidence = budget.evaluate().document.inputs[0].evidence
    return {int(one.ref[4:]) for one in evidence if one.ref.startswith("run:")} - {budget.run_id}


def test_earlier_approved_runs_add_degrees_of_freedom_and_are_named(analyst, qa, version):
    earlier = [approved(analyst, qa, enter(analyst, version, n)) for n in range(5)]
    enter(analyst, version, 5)  # a draft teaches nothing
    first, last = earlier[0].budgets.get(), enter(analyst, version, 6).budgets.get()
    assert (first.dof < 7, last.dof > 14) == (True, True)
    assert named_runs(last) == {run.pk for run in earlier}
    assert last.u / last.value == pytest.approx(0.011, rel=0.35)  # 1 %, and the line's


def test_a_result_in_review_moves_with_no_later_approval_run_or_sample(analyst, qa, version):
    waiting, run = enter(analyst, version, 0), enter(analyst, version, 1)
    before = approved(analyst, qa, run).budgets.get()
    approved(analyst, qa, waiting)
    approved(analyst, qa, enter(analyst, version, 2))
    added = DeterminationRow("Late", {}, {"Cu": {"signals": [30_000, 30_200, 29_900]}})
    save_run(user=analyst, run=run, determinations=[*rows_of(run), added])
    after = run.budgets.get(pk=before.pk)
    assert (after.outdated, after.digest, run.budgets.count()) == (False, before.digest, 2)


def test_the_upgrade_shows_which_u_moves_and_drafts_the_next_version(analyst, qa, client):
    content = plain_method(formulas="", entries={"f_std.stated_value": 1, "f_std.reference": "-"})
    old = approve_method(analyst, qa, create_method(user=analyst, name="Old", content=content))
    budget = approved(analyst, qa, enter(analyst, old, 0)).budgets.get()
    client.force_login(analyst)
    address = f"/methods/{old.method_id}/upgrade/"
    assert address in client.get(old.get_absolute_url()).text
    (moved,) = client.get(address).context["moved"]
    assert (moved.before.statement, moved.factor > 1.5) == (budget.statement, True)

    client.post(address)
    new = old.method.latest_version
    assert (new.number, new.state, new.definition.coverage.probability) == (2, State.DRAFT, 0.95)
    assert not new.definition.has_study_formulas
    assert old.runs.get().budgets.get().digest == budget.digest
    with pytest.raises(Conflict, match="already"):
        upgrade_formulas(user=analyst, method=old.method)
