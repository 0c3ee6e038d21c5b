from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from labunc.accounts.models import Laboratory
from tests import PASSWORD
from tests.browser.accessibility import assert_accessible


def fill(page, **values):
    for label, value in values.items():
        page.get_by_label(label.replace("_", " "), exact=True).fill(value)


def test_from_the_first_account_to_a_verified_trail(page):
    page.goto("/accounts/login/")
    assert_accessible(page)
    passwords = {"New_password": PASSWORD, "The_same_again": PASSWORD}
    fill(page, Laboratory="Trace metals", Full_name="Head", User_name="head", **passwords)
    page.get_by_role("button", name="Make the account").click()

    page.goto("/accounts/people/")
    page.get_by_role("link", name="Add a person").click()
    fill(page, Full_name="Second", User_name="HEAD", **passwords)
    page.get_by_role("button", name="Add").click()
    expect(page.get_by_text("Somebody already has this user name.")).to_be_visible()
    fill(page, User_name="second", **passwords)
    page.get_by_role("button", name="Add").click()
    page.get_by_role("link", name="second").click()
    assert_accessible(page)

    page.get_by_role("link", name="Audit trail", exact=True).click()
    assert_accessible(page)
    page.get_by_role("button", name="Verify").click()
    expect(page.get_by_role("status")).to_contain_text("Checked 4 audit events: all in order.")


def test_typing_survives_an_expired_login(page, log_in, qa):
    log_in(qa)
    page.goto("/accounts/laboratory/")
    fill(page, Name="Trace metals", Address="First line\nSecond line")
    Session.objects.all().delete()
    page.get_by_role("button", name="Save").click()
    fill(page, User_name="qa", Password=PASSWORD)
    page.get_by_role("button", name="Log in").click()
    page.get_by_role("button", name="Send it now").click()
    expect(page.get_by_role("status")).to_contain_text("saved")
    assert Laboratory.current().address.splitlines() == ["First line", "Second line"]
