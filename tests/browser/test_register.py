from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.accessibility import assert_accessible
from tests.browser.clipboard import paste

SPREADSHEET = Path(__file__).parents[1] / "instruments" / "register.csv"


@pytest.fixture(autouse=True)
def at_the_register(page, log_in, analyst):
    log_in(analyst)
    page.goto("/register/")


def fill(page, fields):
    for label, text in fields.items():
        page.get_by_label(label, exact=True).fill(text)


def begin(page, kind, code):
    page.goto("/register/")
    page.get_by_role("link", name="Register an item").click()
    page.get_by_role("link", name=kind, exact=True).click()
    fill(
        page, {"Inventory code": code, "Name": kind, "Issuer": "Maker", "Valid from": "2025-01-01"}
    )


def finish(page):
    page.get_by_role("button", name="Register").click()
    expect(page.get_by_text("is registered.")).to_be_visible()
    return page.locator("#steps")


def test_each_kind_is_registered_and_worked_out(page):
    begin(page, "Glassware", "F-50")
    fill(page, {"Nominal volume (mL)": "50", "Tolerance ± (mL)": "0,06"})
    page.get_by_label("Scan").set_input_files(
        {"name": "flask.pdf", "mimeType": "application/pdf", "buffer": b"%PDF-1.4"}
    )
    steps = finish(page)
    expect(steps).to_contain_text("0.03447")  # √(0.06²/6 + (50 · 0.00021 · 4)²/3)
    expect(page.get_by_role("link", name="flask.pdf").first).to_be_visible()
    fill(page, {"Temperature ± (K)": "2"})
    expect(steps).to_contain_text("0.02733")
    assert_accessible(page)

    begin(page, "Balance", "B-1")
    fill(page, {"Capacity (g)": "210"})
    page.get_by_label("A table by load").check()
    expect(page.get_by_label("Linearity ± (mg)")).to_be_hidden()
    paste(page.get_by_label("Load below (g), row 1"), "3\t0,02\n11\t0,06\n101\t0,19\n210\t0,30")
    assert_accessible(page)
    expect(finish(page)).to_contain_text("0.02828")  # two readings of 0.02 mg

    begin(page, "Reference material", "RM-1")
    paste(page.get_by_label("Analyte, row 1"), "Al\t10\t0.5\tmg/L\t1.96\nMg\t9.9\t0.5\tmg/L")
    steps = finish(page)
    expect(steps).to_contain_text("0.2551")
    expect(steps).to_contain_text("0.2887")

    begin(page, "Analyser", "ICP-1")
    expect(finish(page)).to_contain_text("states no figure")


def test_a_spreadsheet_is_previewed_and_imported(page):
    page.get_by_role("link", name="Import a spreadsheet").click()
    page.get_by_label("Spreadsheet").set_input_files(SPREADSHEET)
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_text("new item", exact=True)).to_have_count(5)
    assert_accessible(page)
    page.get_by_role("button", name="Import").click()
    expect(page.get_by_text("New items: 5. New certificates: 6.")).to_be_visible()
    assert_accessible(page)
