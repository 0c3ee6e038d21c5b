import pytest

from budgets.review.services.approval import return_budgets, submit_budgets, withdraw_submission
from budgets.review.services.comments import add_comment
from budgets.runs.services.runs import save_run
from labunc.errors import Conflict, Forbidden, Invalid
from tests.budgets import make_run, portion, result, rows_of
from tests.budgets.review import reweigh, states, submitted_run


def test_the_determinations_of_a_mean_go_with_it(analyst):
    run = make_run(analyst, determinations=[portion("A"), portion("A", al=505), portion("B")])
    part = run.budgets.get(analyte="Al", determination=2)
    assert submit_budgets(user=analyst, run=run, budgets=[part.pk]) == [result(run)]
    submitted = run.budgets.filter(state="submitted", submitted_by=analyst)
    assert sorted(submitted.values_list("sample__code", "analyte", "determination")) == [
        ("A", "Al", number) for number in range(3)
    ]


def test_a_result_without_figures_is_not_submitted(analyst):
    run = make_run(analyst, determinations=[portion("A"), portion("B", mass=None)])
    with pytest.raises(Invalid, match="no figures yet for Al in B, Cu in B"):
        submit_budgets(user=analyst, run=run)
    assert states(run) == ["draft"]


def test_a_budget_of_another_run_is_refused(analyst):
    run, other = make_run(analyst), make_run(analyst, "R-2")
    with pytest.raises(Invalid, match="result of R-1"):
        submit_budgets(user=analyst, run=run, budgets=[result(other).pk])
    with pytest.raises(Invalid, match="at least one"):
        submit_budgets(user=analyst, run=run, budgets=[])


def test_a_submission_can_be_taken_back(analyst, qa):
    run = submitted_run(analyst, qa)
    withdraw_submission(user=analyst, run=run)
    assert (states(run), result(run).submitted_by) == (["draft"], None)
    with pytest.raises(Conflict):
        withdraw_submission(user=analyst, run=run)


def test_returned_results_carry_the_reason_and_can_be_submitted_again(analyst, qa):
    run = submitted_run(analyst, qa)
    with pytest.raises(Invalid, match="reason"):
        return_budgets(user=qa, run=run, reason=" ")
    return_budgets(user=qa, run=run, reason="Check the mass.", budgets=[result(run).pk])
    comment = run.comments.get()
    assert (comment.text, comment.returned) == ("Check the mass.", "Al in A")
    reweigh(analyst, run, 0.26)
    assert (result(run).state, result(run, "B").state) == ("returned", "submitted")
    submit_budgets(user=analyst, run=run)
    assert states(run) == ["submitted"]


def test_a_returned_result_that_is_dropped_does_not_hold_up_the_rest(analyst, qa):
    run = submitted_run(analyst, qa)
    return_budgets(user=qa, run=run, reason="B does not belong here.")
    save_run(user=analyst, run=run, determinations=rows_of(run)[:1])
    assert len(submit_budgets(user=analyst, run=run)) == 2


def test_roles(analyst, qa, auditor):
    run = submitted_run(analyst, qa)
    with pytest.raises(Forbidden):
        return_budgets(user=analyst, run=run, reason="No.")
    with pytest.raises(Forbidden):
        withdraw_submission(user=auditor, run=run)
    with pytest.raises(Forbidden):
        add_comment(user=auditor, on=run, text="A remark.")


def test_a_comment_names_a_source_that_exists(analyst):
    budget = result(make_run(analyst))
    assert add_comment(user=analyst, on=budget, text="Damp?", symbol="m").run == budget.run
    with pytest.raises(Invalid, match='no source "x"'):
        add_comment(user=analyst, on=budget, text="Damp?", symbol="x")
