"""From the first sign-on to removal, through a real OpenID provider on another origin."""

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from labunc.accounts.models import User
from tests.browser.accessibility import assert_accessible
from tests.budgets import portion
from tests.budgets.review import submitted_run
from tests.sign_on import running_provider


@pytest.fixture
def provider(tmp_path, live_server, own_origins, settings, monkeypatch):
    with running_provider(tmp_path, live_server.url) as provider:
        provider.use(settings, monkeypatch)
        origin = provider.issuer.removesuffix("o")
        own_origins.append(origin)
        yield provider


def authenticate(page):
    page.get_by_label("Staff name").fill("anna")
    page.get_by_role("button", name="Continue").click()


def test_a_user_signs_on_signs_a_result_and_is_removed(page, provider, analyst, qa):
    run = submitted_run(analyst, qa, determinations=[portion(al=1500)])
    provider.employ("anna", "lab-qa", name="Anna Nowak")
    page.goto(reverse("budgets:review_run", args=[run.pk]))
    assert_accessible(page)
    page.get_by_role("button", name="sign-on").click()
    authenticate(page)

    sign = page.get_by_role("button", name="Sign and approve")
    expect(sign).to_be_visible()
    expect(page.get_by_label("Your password")).to_have_count(0)
    for box in page.get_by_placeholder("Reason to accept").all():
        box.fill("Linear up to 2000 µg/L.")
    sign.click()
    authenticate(page)
    expect(page.get_by_text("confirmed that you are Anna Nowak")).to_be_visible()
    assert_accessible(page)
    page.get_by_role("button", name="Sign now").click()
    expect(page.get_by_text("results are approved")).to_be_visible()
    assert {str(one.approved_by) for one in run.budgets.all()} == {"Anna Nowak"}
    assert "Linear up to 2000 µg/L." in str([one.accepted for one in run.budgets.all()])

    page.goto("/accounts/profile/")
    page.get_by_label("Program that will use it").fill("LIMS")
    page.get_by_role("button", name="Make a token").click()
    token = {"Authorization": f"Token {page.locator('#new-token').inner_text()}"}
    assert page.request.get("/api/v1/people/me/", headers=token).ok

    provider.employ("anna", "alumni")
    page.goto("/accounts/login/")
    page.get_by_role("button", name="sign-on").click()
    expect(page.get_by_text("None of your groups")).to_be_visible()
    assert not User.objects.get(username="anna").is_active
    assert page.request.get("/api/v1/people/me/", headers=token).status == 401
    page.goto("/")
    expect(page.get_by_role("heading", name="Log in")).to_be_visible()
