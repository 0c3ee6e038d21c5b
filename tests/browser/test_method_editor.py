import pytest
from playwright.sync_api import expect

from budgets.methods.services import create_method
from budgets.models import Budget
from tests.browser.accessibility import assert_accessible
from tests.browser.clipboard import paste
from tests.budgets import METHOD
from tests.cases import worked_example

TITRATION = worked_example("quam-a3")
# With units, the example's factor of 1000 is left to labunc.
EQUATION = TITRATION["document"]["equation"].replace("1000 * ", "")
UNITS = {"m": "g", "A": "g/mol", "V": "mL"}


def press(page, name):
    with page.expect_navigation():
        page.get_by_role("button", name=name, exact=True).click()


def cell(page, heading):
    return page.get_by_label(f"{heading}, row 1", exact=True)


def as_pasted(components):
    rows = (
        (part.get("label", ""), part["distribution"], part.get("half_width") or part["standard"])
        for part in components
    )
    return "\n".join("\t".join(map(str, row)) for row in rows)


def test_the_titration_of_quam_a3_is_built_from_the_blank_template(page, log_in, analyst):
    inputs = {given["name"]: given for given in TITRATION["document"]["inputs"]}
    log_in(analyst)
    page.goto("/methods/new/")
    page.get_by_label("Name", exact=True).fill("Hydrochloric acid by titration")
    page.get_by_label("Use the studies' formulas").check()
    press(page, "Start from: Blank")

    page.get_by_label("Equation", exact=True).fill(EQUATION)
    page.get_by_label("Unit of the result").fill("mol/L")
    for name in inputs:
        page.get_by_label(f"Source of {name}", exact=True).select_option(label="Stated value")
        page.get_by_label(f"Unit of {name}", exact=True).fill(UNITS.get(name[0], ""))
    expect(page.locator("#preview")).to_contain_text("The units agree")
    assert_accessible(page)
    press(page, "Save and continue")

    cell(page, "Analyte").fill("HCl")
    press(page, "Save and continue")

    for _ in inputs:
        name = page.locator(".index [aria-current]").get_attribute("href").partition("=")[2]
        if name == "V_T2":
            page.get_by_label("Value is asked").select_option(label="For each determination")
        else:
            page.locator(f'[name="{name}.value"]').fill(str(inputs[name]["value"]))
        paste(cell(page, "Component"), as_pasted(inputs[name]["components"]))
        press(page, "Save and continue")

    page.get_by_label("Steps of the procedure").fill("Weigh the KHP\nTitrate it\nTitrate the acid")
    press(page, "Save and finish")
    expect(page.locator(".flow li")).to_have_count(3)
    assert_accessible(page)

    page.get_by_role("link", name="New run").click()
    press(page, "Start the run")
    press(page, "Save and go to samples")
    paste(cell(page, "Sample"), f"Acid 1\t{inputs['V_T2']['value']}")
    press(page, "Save and go to results")
    page.locator("#results td a").first.click()

    expect(page.locator(".statement")).to_contain_text("(0.10139 ± 0.00037) mol/L")
    budget = Budget.objects.get()
    for figure in ("value", "u", "U"):
        assert getattr(budget, figure) == pytest.approx(TITRATION["expected"][figure], rel=1e-9)


def test_the_symbols_follow_the_typing_and_lose_nothing(page, log_in, analyst):
    version = create_method(user=analyst, name="Metals", content=METHOD)
    log_in(analyst)
    page.goto(f"/methods/versions/{version.pk}/equation/")
    equation, label = page.get_by_label("Equation", exact=True), page.get_by_label("Label of m")
    label.fill("Portion")

    equation.fill("w = c * P * V / (")
    expect(page.locator("#preview")).to_contain_text("line 1")
    equation.fill("w = c * P * V")
    expect(label).to_have_count(0)
    equation.fill("w = c * purity * V / m")
    expect(label).to_have_value("Portion")

    page.get_by_label("P has left the equation").select_option("purity")
    expect(page.get_by_label("Label of purity")).to_have_value("Stock")
    expect(page.locator("#outline")).to_contain_text("Portion")
    press(page, "Save")
    version.refresh_from_db()
    assert version.content["entries"] == {"purity.form": "factor"}
