import json
import re

from playwright.sync_api import expect

from budgets.demo.study_setup import STUDIES
from budgets.runs.services.runs import save_run
from tests.browser.accessibility import assert_accessible
from tests.browser.clipboard import paste
from tests.budgets import make_run, portion, rows_of

AL = json.loads((STUDIES / "heroin.json").read_text("utf-8"))["Al"]
MASS = "Weighing Mass (g), row {}"


def press(page, name, role="button"):
    page.get_by_role(role, name=name, exact=True).first.click()


def cell(within, label):
    return within.get_by_label(label, exact=True).locator("visible=true")


def spaced(numbers):
    return " ".join(map(str, numbers))


def register(page, kind, code, figures):
    press(page, "Register", "link")
    page.get_by_role("link", name="Register an item").first.click()
    press(page, kind, "link")
    fields = {"Inventory code": code, "Name": kind, "Issuer": "Maker", "Valid from": "2025-01-01"}
    for label, text in (fields | figures).items():
        if "\t" in text:
            paste(cell(page, label), text)
        else:
            cell(page, label).fill(text)
    press(page, "Register")
    expect(page.get_by_text("is registered.")).to_be_visible()


def enter_data(page):
    standards = page.get_by_role("region", name="Standards")
    cell(standards, "Stock").select_option("RM-1")
    rows = enumerate(AL["standards_volume_u_rel"], start=1)
    block = "\n".join(f"Standard {number}\t\t\t\t\t{100 * u:.3f}" for number, u in rows)
    paste(cell(standards, "Solution, row 1"), block)
    cell(page, "Glassware").select_option("F-50")
    cell(page, "Balance").select_option("B-1")

    recovery = page.get_by_role("region", name="Recovery")
    native, spike = spaced(AL["sample_readings_ug_per_L"]), AL["spike"]
    block = f"{native}\t{spaced(spike['spiked_readings_ug_per_L'])}\t{spike['added_ug_per_L']}"
    paste(cell(recovery, "Native results, row 2"), block)
    cell(recovery, "or stated u of the amount added (%)").fill("0,346")

    repeatability = page.get_by_role("region", name="Repeatability")
    repeatability.get_by_text("State a figure instead").click()
    cell(repeatability, "Stated relative u (%), row 2").fill("0.187")
    cell(repeatability, "Reference for what is stated, row 2").fill("Licsandru, Table 6")


def test_from_an_empty_database_to_the_heroin_budget(page, log_in, analyst):
    log_in(analyst)
    flask = {"Nominal volume (mL)": "50", "Tolerance ± (mL)": "0,06"}
    register(page, "Glassware", "F-50", flask)
    register(page, "Balance", "B-1", {"Capacity (g)": "220", "Linearity ± (mg)": "0.2"})
    register(page, "Reference material", "RM-1", {"Analyte, row 1": "Al\t10\t0.5\tmg/L\t1.96"})

    press(page, "Methods", "link")
    press(page, "New method", "link")
    page.get_by_label("Use the studies' formulas").check()
    press(page, "Start from: Metals in seized heroin by ICP-MS")
    expect(page.get_by_text("is started")).to_be_visible()
    press(page, "Runs", "link")
    press(page, "Start a run", "link")
    press(page, "Start the run")
    enter_data(page)
    assert_accessible(page)
    press(page, "Save and go to calibration")

    paste(cell(page, "Signals, row 1"), "\n".join(map(spaced, AL["signals"].values())))
    press(page, "Save")
    expect(page.locator("#line")).to_contain_text(re.compile(r"Residual s\s*0\.0120"))
    expect(page.locator("#line .plot.drawn")).to_be_visible(timeout=60_000)
    assert_accessible(page)
    press(page, "Save and go to samples")

    cell(page, "Sample, row 1").fill("Heroin 1")
    cell(page, MASS.format(1)).fill("0,26 0")
    readings = cell(page, "Concentrations Al (µg/L), row 1")
    readings.fill(spaced(AL["sample_readings_ug_per_L"]))
    press(page, "Save and go to results")
    expect(cell(page, MASS.format(1))).to_have_attribute("aria-invalid", "true")
    expect(readings).to_have_value(spaced(AL["sample_readings_ug_per_L"]))
    assert_accessible(page)
    cell(page, MASS.format(1)).fill("0,26")
    press(page, "Save and go to results")
    # Beside a decimal comma, 187.159 could be thousands.
    page.get_by_label("the point is the decimal mark").check()
    press(page, "Save and go to results")

    expect(page.locator("#results")).to_contain_text("Recovery differs from 100 %")
    assert_accessible(page)
    press(page, "(36.0 ± 2.2) µg/g", "link")
    expect(page.locator(".statement")).to_contain_text("(36.0 ± 2.2) µg/g")
    for source in ("Calibration", "Standards", "Sample solution", "Weighing", "Recovery"):
        expect(page.locator("a.bone", has_text=source).first).to_be_visible()
    bars = page.locator("#contributions .plot.drawn")
    expect(bars).to_contain_text("Standards", timeout=60_000)
    assert bars.locator(".point").count() >= 6


def test_a_grid_of_many_lines_keeps_its_column_widths(page, log_in, analyst):
    names = ["Al", "Cu", *(f"X{number}" for number in range(28))]
    run = make_run(analyst, analytes=[{"name": name} for name in names])
    log_in(analyst)
    page.goto(f"/runs/{run.pk}/calibration/?line=")
    assert cell(page, "Signals Al, row 1").bounding_box()["width"] > 60


def test_a_second_editor_is_told_and_keeps_what_was_typed(page, log_in, analyst, qa):
    run = make_run(analyst)
    log_in(analyst)
    page.goto(f"/runs/{run.pk}/samples/?add=C")
    expect(cell(page, MASS.format(3))).to_be_focused()
    page.keyboard.type("0,4")
    save_run(user=qa, run=run, determinations=[*rows_of(run), portion("Q", 0.5)])
    press(page, "Save")
    expect(page.get_by_role("alert")).to_contain_text("qa changed this run")
    expect(cell(page, MASS.format(4))).to_have_value("0.4")
    assert_accessible(page)
    press(page, "Save")
    expect(page.get_by_text("The samples step is saved.")).to_be_visible()
    masses = {row.sample: row.entries["m.mass"] for row in rows_of(run)}
    assert masses == {"A": 0.25, "B": 0.3, "Q": 0.5, "C": 0.4}
