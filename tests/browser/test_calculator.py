from playwright.sync_api import expect

from tests.browser.accessibility import assert_accessible
from tests.browser.clipboard import paste


def test_a_budget_is_typed_saved_and_opened_again(page, log_in, auditor, tmp_path):
    log_in(auditor)
    page.goto("/calculator/")
    page.get_by_label("Equation", exact=True).press_sequentially("length = left + right", delay=20)
    inputs = page.locator("#id_inputs")
    expect(inputs.get_by_label("Symbol, row 2")).to_have_value("right")
    paste(inputs.get_by_label("Value, row 1"), "10\t0,3\tmm\n2\t0,04\tcm")
    page.get_by_role("button", name="Calculate", exact=True).click()

    expect(page.locator(".statement")).to_contain_text("(30.0 ± 1.0) mm")
    assert_accessible(page)
    with page.expect_download() as saving:
        page.get_by_role("button", name="Save as a document").click()
    saving.value.save_as(tmp_path / "budget.json")

    inputs.get_by_label("Value, row 1").fill("99")
    expect(page.get_by_text("from before your last change")).to_be_visible()
    with page.expect_navigation():
        page.get_by_label("Open a document").set_input_files(tmp_path / "budget.json")
    expect(inputs.get_by_label("Value, row 1")).to_have_value("10")
    expect(page.get_by_text("from before your last change")).to_be_hidden()
