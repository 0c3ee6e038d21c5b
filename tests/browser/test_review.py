from playwright.sync_api import expect

from tests import PASSWORD
from tests.browser.accessibility import assert_accessible
from tests.budgets import make_run, portion, result
from tests.budgets.review import certificate_of, sixty_samples
from tests.instruments import FLASK


def press(page, name):
    page.get_by_role("button", name=name).click()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).first.click()


def said(page, text):
    expect(page.locator("main > .message").filter(has_text=text)).to_be_visible()


def accept_and_sign(page):
    for field in page.get_by_placeholder("Reason to accept").all():
        field.fill("Linear well beyond the top standard.")
    page.get_by_label("Your password").fill(PASSWORD)
    page.get_by_label("Your password").press("Enter")


def test_from_submission_through_return_and_approval_to_an_amendment(
    page, log_in, analyst, qa, auditor
):
    run = make_run(analyst, determinations=[portion("A", mass=2.5), portion("B", al=1100)])

    log_in(analyst)
    assert_accessible(page)
    follow(page, "R-1")
    press(page, "Submit 4 results for review")
    said(page, "The method is submitted too")

    log_in(qa)
    follow(page, "R-1")
    follow(page, "Approve the method first")
    assert_accessible(page)
    accept_and_sign(page)
    expect(page.get_by_role("heading", name="Outside the calibrated range")).to_be_visible()
    page.get_by_placeholder("Reason to accept").first.fill("Half typed")
    page.get_by_label("Comment", exact=True).fill("Ten times the usual portion?")
    page.get_by_label("About").select_option("m")
    press(page, "Add the comment")
    expect(page.locator("#comments .message")).to_contain_text("Ten times")
    expect(page.get_by_placeholder("Reason to accept").first).to_have_value("Half typed")
    assert_accessible(page)
    for name in ("Al in A", "Cu in A"):
        page.get_by_role("checkbox", name=name).check()
    page.get_by_label("Reason", exact=True).fill("Check the mass of A.")
    press(page, "Return 2 ticked results")
    said(page, "2 results are returned")

    log_in(analyst)
    page.locator("#returned").get_by_role("link", name="R-1").click()
    said(page, "Check the mass of A.")
    follow(page, "Add a sample")
    page.get_by_role("textbox", name="Mass (g), row 1").fill("0,25")
    page.get_by_role("button", name="Save").first.click()
    page.locator(".steps").get_by_role("link", name="Results").click()
    press(page, "Submit 2 results for review")
    said(page, "submitted for review")

    log_in(qa)
    follow(page, "R-1")
    page.get_by_label("Your password").fill(PASSWORD)
    press(page, "Sign and approve 4 results")
    expect(page.get_by_text("Say why “Outside the calibrated range” is acceptable")).to_be_visible()
    accept_and_sign(page)
    said(page, "4 results are approved")
    first = result(run)

    log_in(analyst)
    page.goto(certificate_of("F-1").get_absolute_url())
    held = []
    page.route("**/*changes=shown", lambda route: held.append(route), times=1)
    with page.expect_request("**/*changes=shown"):
        follow(page, "Withdraw")
    assert_accessible(page)
    expect(page.get_by_role("button", name="Withdraw")).to_be_hidden()
    held[0].continue_()
    expect(page.locator("#impact")).to_contain_text("4 can no longer be worked out")
    expect(page.get_by_role("button", name="Withdraw")).to_be_visible()
    page.go_back()
    follow(page, "Correct")
    page.get_by_role("textbox", name="Tolerance").fill(str(40 * FLASK["tolerance_mL"]))
    page.get_by_label("Reason").fill("The tolerance was misread.")
    press(page, "Show what changes")
    expect(page.locator("#impact")).to_contain_text("4 move")
    press(page, "Confirm the correction")
    follow(page, "See what moves, and reissue them")
    expect(page.locator("#impact")).to_contain_text("4 move")
    assert_accessible(page)
    page.get_by_label("Reason").fill("The flask's certificate was corrected.")
    press(page, "Reissue 4 results")
    press(page, "Submit 4 results")
    said(page, "submitted for review")

    log_in(qa)
    follow(page, "R-1")
    accept_and_sign(page)
    said(page, "4 results are approved")

    log_in(auditor)
    page.goto(first.get_absolute_url())
    expect(page.get_by_role("heading", level=1)).to_contain_text("Superseded")
    expect(page.locator(".statement").first).to_contain_text(first.statement)
    expect(page.get_by_role("button", name="Add the comment")).to_have_count(0)
    follow(page, "Side by side, with what moved U")
    expect(page.locator("tbody tr").first).to_contain_text("F-1")
    expect(page.locator(".statement")).to_have_text([first.statement, result(run).statement])
    assert result(run).U > first.U
    assert_accessible(page)


def test_typed_reasons_outlast_paging_a_look_at_a_budget_and_a_refusal(page, log_in, analyst, qa):
    run = sixty_samples(analyst, qa)
    log_in(qa)
    follow(page, run.code)
    expect(page.locator("#findings p:has(a)").first).to_contain_text("H-60")
    assert_accessible(page)
    reason = page.get_by_placeholder("Reason to accept").first
    reason.fill("Screening only.")
    follow(page, "Next")
    expect(page.locator(".pager")).to_contain_text("Page 2")
    expect(reason).to_have_value("Screening only.")
    follow(page, "H-60")
    follow(page, "Review and sign")
    expect(reason).to_have_value("Screening only.")
    follow(page, "Clear")
    page.get_by_label("Your password").fill("a guess")
    press(page, "Sign and approve 240 results")
    expect(page.get_by_text("That is not your password")).to_be_visible()
    follow(page, "Next")
    expect(reason).to_have_value("Screening only.")
