from playwright.sync_api import expect

from tests.browser.accessibility import assert_accessible
from tests.budgets import heroin_run

TABLET = {"width": 768, "height": 1024}


def assert_fit_for_all(page):
    expect(page.locator(".plot:not(.drawn)")).to_have_count(0, timeout=30_000)
    desk = page.viewport_size
    page.set_viewport_size(TABLET)
    assert_accessible(page)
    page.set_viewport_size(desk)


def test_from_the_samples_to_a_budget_and_its_certificate(page, log_in, analyst):
    heroin_run(analyst)
    log_in(analyst)
    page.get_by_role("navigation", name="Main").get_by_role("link", name="Samples").click()
    page.get_by_role("link", name="Heroin 1").click()
    assert_fit_for_all(page)
    expect(page.locator("table.sources tbody th")).to_have_text(["Al", "Mg", "Co", "Cu"])

    page.get_by_role("link", name="(36.0 ± 2.2) µg/g").click()
    expect(page.locator(".statement")).to_have_text("w = (36.0 ± 2.2) µg/g")
    expect(page.locator("#statement")).to_contain_text("k = 2")
    expect(page.locator("#findings")).to_contain_text("recovery-bias")
    assert_fit_for_all(page)

    # One colour for the largest source, in the tree, the bars and the table.
    standards = page.locator("a.bone:visible", has_text="Standards")
    colours = {
        standards.locator(".shaft").evaluate("e => getComputedStyle(e).stroke"),
        page.locator("#contributions .point path").nth(1).evaluate("e => e.style.fill"),
        page.locator("tr.input", has_text="Standards")
        .locator(".swatch")
        .evaluate("e => e.style.backgroundColor"),
    }
    assert len(colours) == 1

    components = page.locator(".budget-table tr.component:visible")
    expect(components).to_have_count(0)
    page.get_by_role("button", name="Parts of Weighing").press("Enter")
    expect(components.first).to_be_visible()
    page.get_by_role("button", name="Fold all", exact=True).click()
    expect(components).to_have_count(0)

    page.get_by_role("button", name="Effective degrees of freedom").click()
    expect(page.get_by_text("Welch-Satterthwaite")).to_be_visible()
    page.keyboard.press("Escape")

    page.get_by_role("link", name="Run Monte Carlo").click()
    expect(page.locator("#methods .plot.drawn")).to_be_visible(timeout=60_000)
    expect(page.locator(".agreement")).to_contain_text("first-order 95 % interval")

    page.locator("a.bone:visible", has_text="Weighing").locator("rect").click(
        position={"x": 4, "y": 4}
    )
    page.locator(".evidence:target").get_by_role("link", name="Certificate").first.click()
    expect(page.locator("main")).to_contain_text("Valid")

    for address in ("/analytes/Al/", "/budgets/", "/samples/new/"):
        page.goto(address)
        assert_fit_for_all(page)
