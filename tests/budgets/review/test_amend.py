import datetime
from dataclasses import replace

import pytest
from django.forms import model_to_dict

from budgets.methods.services import new_version, update_version
from budgets.models import Budget
from budgets.review.services.amendments import (
    abandon_amendments,
    amend_budgets,
    reissue_outdated,
    withdraw_results,
)
from budgets.review.services.approval import submit_budgets
from budgets.review.services.comments import add_comment
from budgets.runs.services.runs import save_run
from instruments import services as register
from labunc.errors import Conflict, Forbidden, Invalid
from tests import PASSWORD
from tests.budgets import METHOD, portion, result, rows_of, standards
from tests.budgets.review import approve, approved_run, certificate_of, reweigh
from tests.instruments import DAY, FLASK


@pytest.fixture
def run(analyst, qa):
    return approved_run(analyst, qa)


def revisions(run):
    budgets = run.budgets.filter(sample__code="A", analyte="Al", determination=0)
    return list(budgets.order_by("revision").values_list("state", "latest"))


def another_version(user, run):
    version = new_version(user=user, method=run.version.method, reason="Wider.")
    version = update_version(user=user, version=version, content=METHOD | {"coverage": {"k": 3}})
    save_run(user=user, run=run, details={"version": version})


def leave_out(user, run):
    rows = [replace(row, left_out="Spilt") for row in rows_of(run)]
    save_run(user=user, run=run, determinations=rows)


EDITS = {
    "mass": lambda user, run: reweigh(user, run, 0.5),
    "standards": lambda user, run: save_run(user=user, run=run, solutions=standards()[1:]),
    "left out": leave_out,
    "day": lambda user, run: save_run(user=user, run=run, details={"date": DAY.replace(year=2001)}),
    "method": another_version,
    "certificate corrected": lambda user, run: register.correct_certificate(
        user=user,
        certificate=certificate_of("F-1"),
        reason="Typo",
        figures=FLASK | {"tolerance_mL": 0.5},
    ),
    "certificate withdrawn": lambda user, run: register.withdraw_certificate(
        user=user, certificate=certificate_of("RM-1"), reason="Recalled"
    ),
    "item retired": lambda user, run: register.retire_item(
        user=user, item=certificate_of("B-1").item, reason="Broken", day=DAY - datetime.timedelta(1)
    ),
}


@pytest.mark.parametrize("edit", EDITS)
def test_an_approved_budget_survives_every_later_edit_of_its_inputs(analyst, run, edit):
    before = model_to_dict(Budget.objects.get(pk=result(run).pk))
    EDITS[edit](analyst, run)
    assert model_to_dict(Budget.objects.get(pk=before["id"])) == before | {"outdated": True}


def test_the_old_revision_stands_until_the_new_one_is_approved(analyst, qa, run):
    old = result(run)
    reweigh(analyst, run, 0.5)
    with pytest.raises(Invalid, match="reason"):
        amend_budgets(user=analyst, run=run, reason="")
    [new] = amend_budgets(user=analyst, run=run, reason="Mass mistyped.", budgets=[old.pk])
    assert (new.revision, new.reason, new.accepted) == (2, "Mass mistyped.", [])
    assert new.value == pytest.approx(old.value / 2)
    assert revisions(run) == [("approved", False), ("draft", True)]
    submit_budgets(user=analyst, run=run)
    approve(qa, run)
    assert revisions(run) == [("superseded", False), ("approved", True)]
    assert result(run, "B").revision == 1


def test_the_determinations_of_a_mean_are_amended_and_superseded_with_it(analyst, qa):
    run = approved_run(analyst, qa, determinations=[portion("A"), portion("A", al=505)])
    amend_budgets(user=analyst, run=run, reason="Again.")
    submit_budgets(user=analyst, run=run)
    approve(qa, run)
    found = run.budgets.filter(analyte="Al").values_list("revision", "determination", "state")
    assert sorted(found) == [
        (revision, number, state)
        for revision, state in ((1, "superseded"), (2, "approved"))
        for number in range(3)
    ]


def test_an_abandoned_amendment_leaves_the_approved_result_and_its_comments(analyst, run):
    old = result(run)
    [new] = amend_budgets(user=analyst, run=run, reason="A doubt.", budgets=[old.pk])
    add_comment(user=analyst, on=new, text="Weigh again?")
    reweigh(analyst, run, 0.5)
    abandon_amendments(user=analyst, run=run, reason="Unfounded.")
    assert revisions(run) == [("approved", True)]
    assert result(run).outdated
    assert old.comments.get().text == "Weigh again?"


def test_only_outdated_results_are_reissued(analyst, run):
    reweigh(analyst, run, 0.5)
    drafts = reissue_outdated(user=analyst, runs=[run], reason="Mass mistyped.")
    assert list(map(str, drafts)) == ["Al in A", "Cu in A"]
    with pytest.raises(Conflict):
        reissue_outdated(user=analyst, runs=[run], reason="Twice.")


@pytest.mark.parametrize("begun", [False, True])
def test_a_result_for_which_no_corrected_figure_exists_is_withdrawn(analyst, qa, run, begun):
    EDITS["certificate withdrawn"](analyst, run)
    if begun:
        assert reissue_outdated(user=analyst, runs=[run], reason="Recalled.")[0].problem
    step = {"run": run, "reason": "Recalled.", "password": PASSWORD, "budgets": [result(run).pk]}
    with pytest.raises(Forbidden):
        withdraw_results(user=analyst, **step)
    withdraw_results(user=qa, **step)
    reweigh(analyst, run, 0.5)
    assert revisions(run) == [("superseded", False), ("withdrawn", True)]
    assert (result(run).value, result(run).outdated) == (None, False)


def test_a_withdrawn_result_can_be_issued_again(analyst, qa, run):
    old = result(run)
    withdraw_results(user=qa, run=run, reason="Mixed up.", password=PASSWORD)
    [new] = amend_budgets(user=analyst, run=run, reason="Cleared.", budgets=[result(run).pk])
    assert (new.revision, new.value) == (3, old.value)
