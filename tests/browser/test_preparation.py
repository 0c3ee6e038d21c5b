"""From an imported run to the content of the sample, with an empty register."""

import pytest
from playwright.sync_api import expect

from budgets.importing.services.imports import run_from_export
from tests.browser.accessibility import assert_accessible
from tests.browser.clipboard import paste
from tests.budgets.runs.test_preparation import digests, results


def state(page, symbol, figures):
    source = page.locator(f"#symbol-{symbol}")
    source.get_by_text("State a figure instead").click()
    for label, typed in (figures | {"Reference for what is stated": "Simulated"}).items():
        source.get_by_label(label, exact=True).fill(typed)


def test_a_high_blank_leads_to_the_content_of_the_sample(page, log_in, analyst):
    run = run_from_export(user=analyst, file=("run.csv", digests()), stock_u=0.005)
    log_in(analyst)
    page.goto(run.get_absolute_url())
    page.get_by_role("link", name="subtract the procedural blank").click()
    expect(page.get_by_label("Subtract the procedural blank")).to_be_checked()
    page.get_by_label("Sample mass").check()
    page.get_by_label("Final volume").check()
    assert_accessible(page)
    page.get_by_role("button", name="Add to the method").click()

    page.locator("#missing").get_by_role("link", name="Data").first.click()
    state(page, "V", {"Stated value (mL)": "50", "Stated u (mL)": "0.05"})
    state(page, "m", {"Stated u (g)": "0.0002"})
    page.get_by_role("button", name="Save", exact=True).click()
    page.locator(".steps").get_by_role("link", name="Samples").click()
    paste(page.get_by_label("Mass (g), row 1").first, "0.25\n0.5")
    page.get_by_role("button", name="Save and go to results").click()
    expect(page.get_by_role("row", name="Soil A").first).to_contain_text("mg/kg")
    # (12 − 2) µg/L × 0.05 L / 0.25 g, and (40 × 5 − 2) µg/L × 0.05 L / 0.5 g
    assert [one.value for one in results(run)] == pytest.approx([2.0, 19.8], rel=0.005)
