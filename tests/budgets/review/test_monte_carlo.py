"""Monte Carlo runs before the review, where a budget calls for it."""

import io

import pytest
from django.urls import reverse

from budgets.demo import isotope_dilution
from budgets.demo.study_setup import StudySetup
from budgets.exports.pack.command import check_pack
from budgets.exports.services import packs, reports
from budgets.review.services import screening
from budgets.review.services.approval import submit_budgets, submit_unscreened
from budgets.review.services.monte_carlo import calls_for_monte_carlo
from budgets.runs.services.runs import save_run
from labunc.accounts.verification import verify
from labunc.errors import Conflict, Invalid
from labunc.jobs.models import Job
from labunc.jobs.work import run_job
from labunc.metrology import evaluate
from tests import PASSWORD
from tests.budgets import make_run, portion, result
from tests.budgets.exports import text_of
from tests.budgets.review import approve, approve_method, reweigh, states

TITLE = "First order is not enough"


def given(name, u, distribution="normal", **more):
    width = "half_width" if distribution == "rectangular" else "standard"
    component = {"distribution": distribution, width: u, **more}
    return {"name": name, "value": 10, "components": [component]}


@pytest.mark.parametrize(
    ("equation", "a", "b", "called"),
    [
        ("a * b", given("a", 0.1), given("b", 0.1), False),
        ("a * b", given("a", 0.3, "t", dof=3), given("b", 0.01), False),
        ("a + b", given("a", 0.3, "t", dof=30), given("b", 0.3, "t", dof=50), False),
        ("a + b", given("a", 0.3, "t", dof=2), given("b", 0.3), False),
        ("a + b", given("a", 0.3, "t", dof=3), given("b", 0.3, "t", dof=4), False),
        ("a / b", given("a", 0.1, "t", dof=2), given("b", 0.4, "t", dof=3), True),
        ("a / b", given("a", 0.1), given("b", 0.6), True),
        ("a + b", given("a", 1, "rectangular"), given("b", 0.1), True),
    ],
)
def test_it_is_called_for_where_a_simulation_contradicts_first_order(equation, a, b, called):
    document = {"equation": f"y = {equation}", "inputs": [a, b]}
    assert calls_for_monte_carlo(evaluate(document)) == called
    assert evaluate(document, trials=200_000).monte_carlo.contradicts_first_order == called


@pytest.fixture
def run(analyst, qa):
    """Al in A is divided by a mass that is uncertain by some per cent."""
    run = make_run(analyst, determinations=[portion("A", mass=0.002), portion("B")])
    approve_method(analyst, qa, run.version)
    assert "nonlinear" not in result(run).finding_codes
    return run


def test_its_finding_is_accepted_like_any_other(run, analyst, qa, client, monkeypatch):
    submit_budgets(user=analyst, run=run)
    assert result(run).monte_carlo["seed"] == 101
    assert result(run, "B").monte_carlo is None
    with pytest.raises(Invalid, match=TITLE):
        approve(qa, run, reasons={"low-dof": "Known."})
    approve(qa, run, reasons={"low-dof": "Known.", "nonlinear": "Far from any limit."})
    client.force_login(qa)
    assert "Far from any limit." in client.get(result(run).get_absolute_url()).text

    save_run(user=analyst, run=run)
    assert not result(run).outdated
    assert verify().problems == []
    monkeypatch.setattr(packs, "MOST_PACKED_REPORTS", 0)
    pack = packs.budget_pack(user=qa, budget=result(run))
    assert check_pack(io.BytesIO(pack.content)).problems == []


def test_its_finding_goes_with_the_document_and_no_other_way(run, analyst):
    submit_budgets(user=analyst, run=run)
    budget = result(run)
    run.budgets.filter(pk=budget.pk).update(findings=budget.findings[:-1])
    assert "its findings" in verify().problems[0]
    reweigh(analyst, run, 0.25)
    submit_budgets(user=analyst, run=run)
    assert ("nonlinear" in result(run).finding_codes, result(run).monte_carlo) == (False, None)
    assert verify().problems == []


def test_long_work_is_left_to_a_job_and_approval_waits(
    run, analyst, qa, client, queue, monkeypatch
):
    monkeypatch.setattr(screening, "SECONDS_IN_A_PAGE", 0)
    client.force_login(analyst)
    answer = client.post(reverse("budgets:submit_run", args=[run.pk]), {"submit": ""})
    job = Job.objects.get()
    assert (answer.url, states(run)) == (job.get_absolute_url(), ["submitted"])
    with pytest.raises(Conflict, match="have not run"):
        approve(qa, run)
    client.force_login(qa)
    review = reverse("budgets:review_run", args=[run.pk])
    assert 'type="password"' not in client.get(review).text
    run_job(job.pk, worker="test")
    assert TITLE in client.get(review).text
    approve(qa, run)


def test_a_reviewer_can_start_what_has_not_run(run, analyst, qa, client):
    submit_unscreened(user=analyst, run=run)
    client.force_login(qa)
    page = client.post(reverse("budgets:review_run", args=[run.pk]), {"screen": ""}, follow=True)
    assert TITLE in page.text


def test_a_program_that_gives_reasons_for_the_findings_listed_need_not_wait(
    run, analyst, qa, client, queue
):
    submit_unscreened(user=analyst, run=run)
    client.force_login(qa)
    review = client.get(f"/api/v1/runs/{run.pk}/review/").json()
    reasons = {one["key"]: "Fit for its purpose." for one in review["open_findings"]}
    assert "nonlinear@Al" in reasons
    body = {"fingerprint": review["fingerprint"], "password": PASSWORD, "reasons": reasons}
    client.post(f"/api/v1/runs/{run.pk}/approve/", body, content_type="application/json")
    assert states(run) == ["approved"]


def test_the_isotope_studys_long_tails_are_no_finding_in_review_or_report(analyst, qa):
    run = isotope_dilution.enter(StudySetup(analyst, isotope_dilution.ISSUER))
    approve_method(analyst, qa, run.version)
    submit_budgets(user=analyst, run=run)
    assert ["nonlinear" in one.finding_codes for one in run.budgets.results()] == [False] * 8
    approve(qa, run)
    assert TITLE not in text_of(reports.run_report(user=qa, run=run).content)
