from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from budgets.review.services import approval
from budgets.review.services.approval import submit_budgets, withdraw_submission
from budgets.runs.services.runs import save_run
from budgets.runs.services.samples import update_sample
from instruments.services import correct_certificate
from labunc.accounts import audit
from labunc.accounts.services.laboratory import update_laboratory
from labunc.errors import Conflict, Forbidden, Invalid
from tests.budgets import make_run, portion, result
from tests.budgets.review import (
    approve,
    approve_method,
    certificate_of,
    fingerprint,
    reweigh,
    states,
    submitted_run,
)
from tests.instruments import FLASK


def test_a_selection_is_signed_and_the_rest_waits(analyst, qa):
    run = submitted_run(analyst, qa)
    approve(qa, run, budgets=[result(run).pk])
    budget = result(run)
    assert (budget.state, budget.approved_by, budget.self_approved) == ("approved", qa, False)
    assert result(run, "B").state == "submitted"


def test_the_password_signs_and_only_a_qa_managers(analyst, qa):
    run = submitted_run(analyst, qa)
    with pytest.raises(Invalid, match="not your password"):
        approve(qa, run, password="a guess")
    with pytest.raises(Forbidden):
        approve(analyst, run)
    assert states(run) == ["submitted"]


def test_each_finding_needs_a_reason_which_every_budget_keeps(analyst, qa):
    beyond = [portion("A", al=1500), portion("B", al=1600, cu=1700)]
    run = submitted_run(analyst, qa, determinations=beyond)
    reasons = {"extrapolation@Al": "Linear to 200 µg/L.", "low-dof": "Known."}
    with pytest.raises(Invalid) as refusal:
        approve(qa, run, reasons=reasons)
    assert list(refusal.value.problems) == ["reasons.extrapolation@Cu"]
    approve(qa, run, reasons=reasons | {"extrapolation@Cu": "Screening only."})
    kept = {
        (budget.sample.code, budget.analyte): one["reason"]
        for budget in run.budgets.all()
        for one in budget.accepted
        if one["code"] == "extrapolation"
    }
    assert kept == {
        ("A", "Al"): "Linear to 200 µg/L.",
        ("B", "Al"): "Linear to 200 µg/L.",
        ("B", "Cu"): "Screening only.",
    }


def test_the_method_is_approved_first(analyst, qa):
    run = make_run(analyst)
    submit_budgets(user=analyst, run=run)
    with pytest.raises(Conflict, match="Approve the method first"):
        approve(qa, run)


@pytest.mark.parametrize("hand", ["entered", "submitted"])
def test_nobody_approves_their_own_work_unless_the_laboratory_allows_it(analyst, qa, hand):
    run = make_run(analyst)
    approve_method(analyst, qa, run.version)
    if hand == "entered":
        reweigh(qa, run, 0.26)
    submit_budgets(user=qa if hand == "submitted" else analyst, run=run)
    with pytest.raises(Forbidden, match="another QA manager"):
        approve(qa, run)
    update_laboratory(user=qa, name="Laboratory", allow_self_approval=True, reason="One person.")
    approve(qa, run)
    assert result(run).self_approved


def edit_and_resubmit(user, run):
    reweigh(user, run, 0.26)
    submit_budgets(user=user, run=run)


def correct_the_flask_and_resubmit(user, run):
    figures = FLASK | {"tolerance_mL": 0.5}
    correct_certificate(
        user=user, certificate=certificate_of("F-1"), reason="Typo", figures=figures
    )
    submit_budgets(user=user, run=run)


@pytest.mark.parametrize(
    "edit",
    [
        lambda user, run: reweigh(user, run, 0.26),
        edit_and_resubmit,
        correct_the_flask_and_resubmit,
        lambda user, run: save_run(user=user, run=run, details={"note": "The torch failed."}),
        lambda user, run: withdraw_submission(user=user, run=run, budgets=[result(run).pk]),
        lambda user, run: update_sample(user=user, sample=result(run).sample, reference="Case 2"),
    ],
)
def test_an_edit_between_opening_and_signing_stops_the_approval(analyst, qa, edit):
    run = submitted_run(analyst, qa)
    opened = fingerprint(run)
    edit(analyst, run)
    with pytest.raises(Conflict, match="since you opened it"):
        approve(qa, run, fingerprint=opened)
    assert "approved" not in states(run)


@pytest.mark.django_db(transaction=True)
def test_of_two_simultaneous_approvals_one_wins(analyst, qa, make_user, monkeypatch):
    run, reviewers = submitted_run(analyst, qa), [qa, make_user("second", "qa")]
    opened, together, sign = fingerprint(run), Barrier(2), approval.sign
    # Both have signed, and neither has written, when they are let go.
    monkeypatch.setattr(approval, "sign", lambda *given: (sign(*given), together.wait(10)))

    def attempt(user):
        try:
            return bool(approve(user, run, fingerprint=opened))
        except Conflict:
            return False
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        won = list(pool.map(attempt, reviewers))
    assert sorted(won) == [False, True]
    assert {budget.approved_by for budget in run.budgets.all()} == {reviewers[won.index(True)]}
    assert audit.events_of(result(run)).filter(action="approved").count() == 1


def test_approval_reads_no_document_and_no_more_queries_for_more_samples(analyst, qa):
    counts = []
    for size in (2, 12):
        portions = [portion(f"S{size}-{index}", al=1500) for index in range(size)]
        run = submitted_run(analyst, qa, code=f"R-{size}", determinations=portions)
        with CaptureQueriesContext(connection) as queries:
            approve(qa, run)
        assert not [query for query in queries if '."document"' in query["sql"]]
        counts.append(len(queries))
    assert counts[0] == counts[1]
