"""What an upgrade does to runs whose figures this version corrects."""

import pytest

from budgets.assembly.older_runs import check_older_runs
from budgets.models import RunAssessment, State
from tests.budgets import make_run, result


@pytest.mark.parametrize(
    ("state", "then", "outdated"),
    [
        (State.DRAFT, State.DRAFT, False),
        (State.SUBMITTED, State.DRAFT, False),
        (State.APPROVED, State.APPROVED, True),
    ],
)
def test_a_wrong_figure_is_mended_unless_it_is_signed(analyst, state, then, outdated):
    run = make_run(analyst)
    right, reports = result(run).value, []
    RunAssessment.objects.all().delete()
    run.budgets.update(engine_version="1.0.0", state=state)
    run.budgets.filter(pk=result(run).pk).update(value=2 * right)
    for _ in range(2):
        check_older_runs(lambda *counts: reports.append(counts))
    wrong, sound = result(run), result(run, "B")
    assert (wrong.state, wrong.outdated) == (then, outdated)
    assert wrong.value == (2 * right if outdated else right)
    assert (sound.state, sound.outdated, reports) == (state, False, [(1, 1)])
