"""While an amendment is open, the approved result still stands, and every list says so."""

import pytest

from budgets.review.services.amendments import amend_budgets
from budgets.review.services.approval import submit_budgets
from instruments import services as register
from labunc.accounts.services.laboratory import update_laboratory
from tests.budgets import make_run, result
from tests.budgets.review import approve, approved_run, certificate_of
from tests.instruments import FLASK


@pytest.fixture
def run(client, analyst, qa):
    client.force_login(qa)
    return approved_run(analyst, qa)


def listed(client, **asked):
    return client.get("/budgets/", asked).context["listing"].rows


def test_pages_say_that_the_approved_revision_stands(client, analyst, run):
    old = result(run)
    pages = ["/budgets/", old.sample.get_absolute_url(), f"/runs/{run.pk}/results/"]
    assert not any("still stands" in client.get(page).text for page in pages)
    [new] = amend_budgets(user=analyst, run=run, reason="Typo", budgets=[old.pk])
    for page in (*pages, "/analytes/Al/", new.get_absolute_url()):
        assert "still stands" in client.get(page).text, page


def test_the_states_approved_and_superseded_find_earlier_revisions(client, analyst, qa, run):
    old = result(run)
    [new] = amend_budgets(user=analyst, run=run, reason="Typo", budgets=[old.pk])
    assert old in listed(client, state="approved")
    assert old not in listed(client)
    submit_budgets(user=analyst, run=run)
    approve(qa, run)
    assert listed(client, state="superseded") == [old]
    assert {old, new} & set(listed(client, state="approved")) == {new}


def test_a_correction_leads_to_reissue_and_counts_the_statements_that_change(client, qa, run):
    # 10⁻⁷ of the volume moves every value, and is far too little to show in one.
    hair = FLASK | {"volume_mL": FLASK["volume_mL"] * (1 + 1e-7)}
    for figures, said in ((hair, "No rounded statement"), (FLASK | {"volume_mL": 500}, ">4</")):
        corrected = register.correct_certificate(
            user=qa, certificate=certificate_of("F-1"), reason="Typo", figures=figures
        )
        page = client.get(corrected.get_absolute_url()).text
        assert page.index("reissue them") < page.index("What was corrected")
        assert said in client.get("/review/outdated/?changes=shown").text


def test_a_qa_manager_is_warned_before_submitting(client, analyst, qa):
    run, warning = make_run(analyst), "another QA manager must approve"
    pages = [f"/review/runs/{run.pk}/submit/", f"/runs/{run.pk}/results/"]
    client.force_login(qa)
    assert all(warning in client.get(page).text for page in pages)
    update_laboratory(user=qa, name="Lab", allow_self_approval=True, reason="We are one.")
    assert not any(warning in client.get(page).text for page in pages)
