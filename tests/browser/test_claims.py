from playwright.sync_api import expect

from tests import PASSWORD
from tests.browser.accessibility import assert_accessible
from tests.budgets.claims import measure, proficiency, scattered, stated_method
from tests.budgets.review import approve_method


def test_a_qa_manager_goes_from_home_to_a_signed_statement(page, log_in, analyst, qa):
    version = approve_method(analyst, qa, stated_method(analyst, **{"c.loq": 2}))
    measure(analyst, version, found=[5, 40, 120])
    proficiency(analyst, version, scattered(5))
    log_in(qa)
    page.goto("/")
    page.locator("#uncertainty").get_by_role("link", name="Method", exact=True).click()
    expect(page.locator("#verdict")).to_contain_text("U is about right")
    page.get_by_label("Al", exact=True).fill("15")
    page.get_by_label("Your password").fill(PASSWORD)
    assert_accessible(page)
    page.get_by_role("button", name="Sign the claim").click()

    expect(page.get_by_role("heading", level=1)).to_contain_text("approved")
    expect(page.locator("#charts .legendtext")).to_have_text(["Results", "Method", "LOQ", "Target"])
    assert_accessible(page)
    with page.expect_download() as download:
        page.get_by_role("link", name="Statement (PDF)").click()
    assert download.value.path().read_bytes().startswith(b"%PDF")
