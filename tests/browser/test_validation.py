from playwright.sync_api import expect

from tests.browser.accessibility import assert_accessible
from tests.browser.clipboard import paste
from tests.budgets import result
from tests.budgets.validation import baseline, controls, method_with, run_on


def test_pasted_duplicates_reach_the_figures_and_the_budget(page, log_in, live_server, analyst):
    version = method_with(analyst, "sampling")
    run = run_on(analyst, version)
    log_in(analyst)
    page.goto(live_server.url + version.method.get_absolute_url())
    page.get_by_role("link", name="Validation", exact=True).click()
    page.get_by_role("link", name="Sampling duplicates").click()
    page.get_by_label("Name").fill("Field duplicates")
    block = "14.01.2025\tWeir\t9,0\t11,0\t4,9\t5,1\n15.02.2025\tMill\t105\t\t\t\n"
    paste(page.get_by_label("Date, row 1", exact=True), block)
    page.get_by_role("button", name="Save").click()

    missing = page.get_by_label("Al Second, row 2", exact=True)
    expect(missing).to_have_attribute("aria-invalid", "true")
    expect(page.get_by_label("Cu Second, row 1", exact=True)).to_have_value("5,1")
    missing.fill("95")
    page.get_by_role("button", name="Save").click()

    # √((0.2² + 0.1²)/4) is 11.2 %, and with the stated 1 % U is 22 %.
    expect(page.locator("#figures").get_by_role("row", name="Al 11.2")).to_be_visible()
    assert_accessible(page)
    assert result(run).statement == "(100 ± 22) mg/L"


def test_home_leads_to_a_chart_that_is_out_of_control(page, log_in, live_server, qa):
    version = method_with(qa, "control_chart")
    baseline(qa, version)
    run_on(qa, version, 0, controls(13.5, 10.2))
    log_in(qa)
    page.goto(live_server.url)
    page.locator("#out-of-control").get_by_role("link", name="Al", exact=True).click()
    expect(page.locator(".scatterlayer .point")).to_have_count(22)
    expect(page.locator(".message.bad")).to_contain_text("outside the action limits")
    assert_accessible(page)
