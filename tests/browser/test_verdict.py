from playwright.sync_api import expect

from tests.budgets.batch import batch_run, sequence


def test_findings_are_accepted_together_beside_the_chart(page, log_in, analyst):
    faults = {"W1": {"matrix": 0.3}, "W2": {"matrix": 0.4}, "CCV 3": {"gain": 0.7}}
    run = batch_run(analyst, sequence(faults))
    log_in(analyst)
    page.goto(run.get_absolute_url())
    expect(page.get_by_role("heading", name="7 of 18 results are held back")).to_be_visible()

    group = page.locator("#internal-standard-open")
    group.get_by_label("Reason").fill("Brine, as expected")
    page.locator("#sequence").get_by_role("link", name="Cu").click()
    expect(page.locator("#sequence")).to_contain_text("Cu alone")
    expect(page.locator("#sequence .plot.drawn")).to_be_visible()
    group.get_by_label("Tick all 2").check()
    group.get_by_role("button", name="Accept").click()
    expect(page.get_by_role("heading", name="3 of 18 results are held back")).to_be_visible()
    assert {one.reason for one in run.decisions.all()} == {"Brine, as expected"}
