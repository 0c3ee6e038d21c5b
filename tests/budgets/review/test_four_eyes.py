"""Control limits and validation data are part of the work that nobody approves for themselves."""

import pytest
from django.urls import reverse

from budgets.models import Run
from budgets.review.services.approval import submit_budgets
from budgets.review.services.groundwork import Groundwork
from budgets.validation.services.control_periods import retire_period, start_period
from budgets.validation.services.studies import retire_study, update_study
from labunc.accounts.services.laboratory import update_laboratory
from labunc.errors import Forbidden
from tests.budgets import result
from tests.budgets.review import approve, approve_method
from tests.budgets.validation import baseline, controls, day, method_with, rows, run_on, study


def state_limits(user, version, starts=0, centre=13):
    limits = {"basis": "stated", "centre": centre, "s": 1, "reason": "A new lot"}
    return start_period(
        user=user, method=version.method, control="QC", starts=day(starts), **limits
    )


def groundwork(run, analyte="Al"):
    return Groundwork(Run.objects.get(pk=run.pk), [analyte])


@pytest.fixture
def run(analyst, qa):
    """Its control is out of control, at z = 3.7."""
    version = approve_method(analyst, qa, method_with(analyst))
    baseline(analyst, version)
    run = run_on(analyst, version, 0, controls(13.7), analytes=("Al", "Cu"))
    assert "out-of-control" in result(run).finding_codes
    return run


def test_new_limits_are_their_authors_work_and_what_they_lifted_is_shown(
    run, analyst, qa, make_user, client
):
    state_limits(qa, run.version)
    submit_budgets(user=analyst, run=run)
    assert "out-of-control" not in result(run).finding_codes
    client.force_login(make_user("other", "qa"))
    page = client.get(reverse("budgets:review_run", args=[run.pk])).text
    assert all(words in page for words in ("Al was out of control", "= 3.7", "A new lot"))
    with pytest.raises(Forbidden, match="the control limits “QC"):
        approve(qa, run)
    approve(qa, run, budgets=[result(run, analyte="Cu").pk])
    update_laboratory(user=qa, name="Laboratory", allow_self_approval=True, reason="One person.")
    approve(qa, run)
    assert (result(run).self_approved, result(run, analyte="Cu").self_approved) == (True, False)


def test_limits_that_do_not_judge_the_run_do_not_count(run, qa, make_user):
    other = make_user("other", "qa")
    state_limits(qa, run.version, starts=1)
    state_limits(qa, run.version, starts=-2, centre=9)
    state_limits(other, run.version, starts=-1, centre=8)
    assert (groundwork(run).work_of(qa), list(groundwork(run).lifted())) == ([], [])


def test_limits_from_the_charts_own_results_count_only_if_they_could_favour_the_run(
    run, analyst, qa
):
    start_period(user=qa, method=run.version.method, control="QC", starts=day(5), reason="New lot")
    assert groundwork(run_on(analyst, run.version, 5, controls(10))).work_of(qa) == []
    assert groundwork(run_on(analyst, run.version, 6, controls(19))).work_of(qa)
    quiet = run_on(analyst, run.version, 7, controls(10))
    start_period(user=qa, method=run.version.method, control="QC", starts=day(7), reason="Again")
    assert groundwork(quiet).work_of(qa)


def test_taking_limits_back_counts_too(run, qa, make_user):
    other = make_user("other", "qa")
    state_limits(other, run.version, starts=-1)
    retire_period(user=qa, period=state_limits(other, run.version, centre=5), reason="Mistyped")
    assert groundwork(run).work_of(qa)
    [lifted] = groundwork(run).lifted()
    assert (lifted.event.user, round(lifted.before.z, 1)) == (qa, 8.7)


def test_edited_validation_data_are_their_editors_work(analyst, qa, client):
    version = approve_method(analyst, qa, method_with(analyst, "sampling"))
    pairs = [{"first": 10, "second": 10 + gap} for gap in (1, 2, 1, 3, 1, 2, 1, 2)]
    duplicates = study(analyst, version, "duplicates", rows(pairs) + rows(pairs, "Cu"))
    run = run_on(analyst, version, analytes=("Al", "Cu"))
    wider = result(run).U
    update_study(user=qa, study=duplicates, rows=rows(pairs[:3]) + rows(pairs, "Cu"), reason="Tidy")
    assert result(run).u < wider / 2
    submit_budgets(user=analyst, run=run)
    with pytest.raises(Forbidden, match="the validation data “Study”"):
        approve(qa, run)
    assert groundwork(run, "Cu").work_of(qa) == []
    client.force_login(qa)
    page = client.get(reverse("budgets:review_run", args=[run.pk])).text
    assert ("<q>Tidy</q>" in page, 'type="password"' in page) == (True, False)


@pytest.mark.parametrize(
    "change",
    [
        lambda user, one: retire_study(user=user, study=one, reason="Too old"),
        lambda user, one: update_study(user=user, study=one, name="Another control"),
    ],
)
def test_taking_a_charts_earlier_results_away_counts_too(run, qa, change):
    change(qa, run.version.method.studies.get())
    assert "out-of-control" not in result(run).finding_codes
    assert groundwork(run).work_of(qa)
