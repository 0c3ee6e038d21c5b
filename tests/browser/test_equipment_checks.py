from playwright.sync_api import expect

from instruments.models import Item
from tests.browser.accessibility import assert_accessible
from tests.browser.test_register import begin, fill
from tests.instruments import register_item
from tests.instruments.test_equipment_checks import MASSES, PIPETTE


def test_class_a_proposes_a_tolerance_and_a_balance_is_typed_as_printed(page, log_in, analyst):
    log_in(analyst)
    begin(page, "Glassware", "F-1")
    tolerance = page.get_by_label("Tolerance ± (mL)")
    page.get_by_label("Tolerance class").select_option("A")
    for volume, proposed in ("50", "0.06"), ("75", ""), ("250", "0.15"):
        fill(page, {"Nominal volume (mL)": volume})
        expect(tolerance).to_have_value(proposed)
    tolerance.fill("0.08")
    fill(page, {"Nominal volume (mL)": "100"})
    expect(tolerance).to_have_value("0.08")

    begin(page, "Balance", "B-1")
    page.get_by_label("A certificate's U = a + b·R").check()
    figures = {"Constant a": "0,2422", "Slope b": "1.15e-5", "Coverage factor of U": "2"}
    fill(page, {"Capacity (g)": "220"} | figures)
    page.get_by_label("Unit of a").select_option("mg")
    page.get_by_role("button", name="Register").click()
    fill(page, {"Net reading R (g)": "20", "Required U/R (%)": "1", "Safety factor": "3"})
    for figure in ("0.4722", "0.2361", "0.0729"):
        expect(page.locator("#steps")).to_contain_text(figure)


def test_a_pipette_is_checked_and_charted(page, log_in, analyst):
    register_item(analyst, code="P-1", figures=PIPETTE)
    log_in(analyst)
    page.goto(Item.objects.get().get_absolute_url())
    page.get_by_role("link", name="Plan a check").click()
    expect(page.get_by_label("Limit of the systematic error")).to_have_value("0.8")
    fill(page, {"Limit of the random error CV (%)": "0.1"})
    page.get_by_role("button", name="Save the plan").click()
    page.goto("/")
    page.get_by_role("link", name="P-1 at 200 µL").click()
    column = "\n".join(map(str, MASSES)).replace(".", ",")
    room = {"Water temperature (°C)": "21,5", "Air pressure (hPa)": "100"}
    fill(page, {"Mass of each delivery (mg)": column} | room)
    page.get_by_role("button", name="Record the check").click()
    expect(page.get_by_text("101.3 kPa is 1013 hPa")).to_be_visible()
    expect(page.get_by_label("Mass of each delivery")).to_have_value(column)
    assert_accessible(page)
    fill(page, {"Air pressure (hPa)": "1000"})
    page.get_by_role("button", name="Record the check").click()
    expect(page.locator(".message.bad")).to_contain_text("random error CV 0.102 %, limit 0.1 %")
    assert_accessible(page)
    page.get_by_role("link", name="Checks at 200 µL").click()
    expect(page.locator(".plot.drawn")).to_have_count(2, timeout=30_000)
    assert_accessible(page)
