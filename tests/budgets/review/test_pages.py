from dataclasses import replace

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from budgets.review.services.approval import return_budgets, submit_budgets
from budgets.review.services.method_review import return_version, submit_version
from tests import PASSWORD
from tests.budgets import make_run, portion, result
from tests.budgets.review import approved_run, reweigh, states, submitted_run


def open_review(client, user, run, query=""):
    """The page's address, and what its form would send."""
    client.force_login(user)
    address = reverse("budgets:review_run", args=[run.pk]) + query
    form = client.get(address).context["form"]
    reasons = {field.name: "Known." for _, field in form.findings}
    return address, {"fingerprint": form["fingerprint"].value(), "password": PASSWORD, **reasons}


def test_without_ticks_a_button_acts_on_what_the_filters_let_through(client, analyst, qa):
    run = submitted_run(analyst, qa)
    client.post(*open_review(client, qa, run, "?analyte=Cu"))
    assert {one.analyte for one in run.budgets.filter(state="approved")} == {"Cu"}
    address, sent = open_review(client, qa, run)
    client.post(address, sent | {"ticked": result(run, "B").pk})
    assert list(run.budgets.filter(state="submitted")) == [result(run)]


def test_a_wrong_password_keeps_the_reasons_and_does_not_hide_an_edit(client, analyst, qa):
    run = submitted_run(analyst, qa, determinations=[portion(al=1500)])
    address, sent = open_review(client, qa, run)
    reweigh(analyst, run, 0.3)
    submit_budgets(user=analyst, run=run)

    def send_again(page):
        return client.post(
            address, sent | {"fingerprint": page.context["form"]["fingerprint"].value()}
        )

    page = client.post(address, sent | {"password": "a guess"})
    assert 'value="Known."' in page.text
    page = send_again(page)
    assert "since you opened it" in page.text
    assert states(run) == ["submitted"]
    send_again(page)
    assert states(run) == ["approved"]


def test_the_page_leads_to_a_method_that_is_not_approved(client, analyst, qa):
    run = make_run(analyst)
    submit_budgets(user=analyst, run=run)
    address, _ = open_review(client, qa, run)
    page = client.get(address).text
    assert reverse("budgets:review_version", args=[run.version_id]) in page
    assert 'type="password"' not in page


def test_the_reviewer_sees_what_was_left_out(client, analyst, qa):
    spilt = replace(portion(al=900), left_out="Spilt on the bench")
    run = submitted_run(analyst, qa, determinations=[portion(), spilt])
    page = client.get(open_review(client, qa, run)[0]).text
    assert "<dt>Spilt on the bench</dt><dd>A, determination 2</dd>" in page


def test_an_analyst_cannot_approve_through_the_page(client, analyst, qa):
    run = submitted_run(analyst, qa)
    assert client.post(*open_review(client, analyst, run)).status_code == 403


def test_amending_abandoning_and_withdrawing_through_the_pages(client, analyst, qa):
    run = approved_run(analyst, qa)
    amend, submit = (reverse(f"budgets:{step}_run", args=[run.pk]) for step in ("amend", "submit"))
    client.force_login(qa)
    client.post(f"{amend}?sample=A", {"reason": "A doubt."})
    assert (result(run).revision, result(run, "B").revision) == (2, 1)
    client.post(submit, {"abandon": "", "reason": "Unfounded."})
    assert states(run) == ["approved"]
    sent = {"withdraw": "", "reason": "Mixed up.", "password": PASSWORD, "ticked": result(run).pk}
    client.post(amend, sent)
    withdrawn = result(run)
    revisions = reverse("budgets:budget_revisions", args=[withdrawn.pk])
    for address in (amend, revisions, withdrawn.get_absolute_url()):
        assert "This result was withdrawn: Mixed up." in client.get(address).text


def test_results_without_figures_are_left_behind(client, analyst):
    run = make_run(analyst, determinations=[portion("A"), portion("B", mass=None)])
    client.force_login(analyst)
    client.post(reverse("budgets:submit_run", args=[run.pk]), {"submit": ""})
    assert (result(run).state, result(run, "B").state) == ("submitted", "draft")


def submit_on_the_page(client, user, run, **sent):
    """The page that follows, and the state of the run's method."""
    client.force_login(user)
    page = client.post(reverse("budgets:submit_run", args=[run.pk]), sent, follow=True)
    run.version.refresh_from_db()
    return page.text, run.version.state


def test_a_draft_method_is_submitted_with_its_results_but_not_with_a_refusal(client, analyst):
    run = make_run(analyst)
    assert submit_on_the_page(client, analyst, run, ticked="12345")[1] == "draft"
    page, state = submit_on_the_page(client, analyst, run, submit="")
    assert (state, "The method is submitted too" in page) == ("submitted", True)


def test_a_returned_method_is_left_to_its_author(client, analyst, qa):
    run = make_run(analyst)
    submit_version(user=analyst, version=run.version)
    return_version(user=qa, version=run.version, reason="No recovery.")
    page, state = submit_on_the_page(client, analyst, run, submit="")
    assert (state, states(run), "was returned" in page) == ("returned", ["submitted"], True)


def test_a_program_may_still_submit_the_method_after_its_results(analyst):
    run = make_run(analyst)
    submit_budgets(user=analyst, run=run)
    assert submit_version(user=analyst, version=run.version).state == "submitted"


@pytest.mark.parametrize("ticked", ["x", "9" * 40, "²", "12345"])
def test_a_selection_that_names_no_result_changes_nothing(client, analyst, ticked):
    run = make_run(analyst)
    client.force_login(analyst)
    page = client.post(reverse("budgets:submit_run", args=[run.pk]), {"ticked": ticked})
    assert 'role="alert">' in page.text
    assert states(run) == ["draft"]


def test_home_leads_a_new_laboratory_until_its_first_approval(client, analyst, qa):
    client.force_login(qa)
    steps = client.get("/").context["first_steps"]
    assert [step.title for step in steps if step.done] == ["Add your colleagues"]
    approved_run(analyst, qa)
    assert "First steps" not in client.get("/").text


def test_home_shows_each_role_its_work_in_a_fixed_number_of_queries(client, analyst, qa, auditor):
    def home(user):
        client.force_login(user)
        with CaptureQueriesContext(connection) as queries:
            return client.get("/").context, len(queries)

    def add_work(suffix):
        draft = make_run(analyst, f"Draft{suffix}")
        submitted, returned = (submitted_run(analyst, qa, code=c + suffix) for c in "SR")
        return_budgets(user=qa, run=returned, reason="Look again.")
        outdated = reweigh(analyst, approved_run(analyst, qa, code=f"A{suffix}"), 0.3)
        return {
            "unfinished": draft,
            "submitted": submitted,
            "returned": returned,
            "outdated": outdated,
        }

    work = add_work("1")
    shown, queries = home(analyst)
    assert {name: [row.run for row in shown[name].rows] for name in work} == {
        name: [run] for name, run in work.items()
    }
    assert "unfinished" not in home(auditor)[0]
    add_work("2")
    assert home(analyst)[1] == queries
