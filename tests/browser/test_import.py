"""From an instrument's file to budgets, counting the clicks."""

import pytest
from playwright.sync_api import expect

from budgets.runs.services.runs import save_run
from tests.browser.accessibility import assert_accessible
from tests.browser.clipboard import paste
from tests.budgets.importing import CALIBRATION, budget, empty_run
from tests.cases import export
from tests.importers.simulated import FILES, content_of
from tests.instruments import BALANCE, register_item

COUNT_CLICKS = """addEventListener("click", (event) => {
    if (event.isTrusted) sessionStorage.clicks = Number(sessionStorage.clicks ?? 0) + 1;
}, true)"""
DROP = """(zone, text) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], "dropped.csv"));
    zone.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}));
}"""


def weighed_run(user, analytes, unit, levels=()):
    """w = c·V/m with a 50 mL flask, so only the masses are missing."""
    register_item(user, "balance", "B-1", BALANCE)
    symbols = [
        CALIBRATION | {"unit": unit},
        {"name": "V", "source": "stated", "unit": "mL"},
        {"name": "m", "source": "weighing"},
    ]
    entries = {"V.value": 50, "V.stated_percent": 0.1, "V.reference": "Simulated"}
    run = empty_run(
        user,
        analytes,
        levels,
        equation="w = c * V / m",
        unit="µg/g",
        symbols=symbols,
        entries=entries,
    )
    return save_run(user=user, run=run, entries={"m.balance": "B-1"})


def choose(page, run, path):
    page.add_init_script(COUNT_CLICKS)
    page.goto(run.get_absolute_url())
    page.get_by_role("link", name="Import a file").first.click()
    with page.expect_file_chooser() as chooser:
        page.get_by_text("Drop the instrument's export here").click()
    chooser.value.set_files(path)


def import_and_weigh(page, run):
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.get_by_text("is imported, and kept with the run")).to_be_visible()
    paste(
        page.get_by_role("textbox", name="Weighing Mass (g), row 1", exact=True),
        "0,25\n" * run.determinations.count(),
    )
    page.get_by_role("button", name="Save and go to results").click()
    expect(page.locator("main table").first).to_contain_text("±")
    assert int(page.evaluate("sessionStorage.clicks")) <= 10


def test_the_qtegra_aliquots(page, log_in, analyst):
    run = weighed_run(analyst, ["Be 313.107", "Al 394.401"], "mg/L")
    log_in(analyst)
    choose(page, run, export("thermo-qtegra/icap-oes-aliquots.csv"))
    expect(page.get_by_text("Agrees")).to_have_count(2)
    import_and_weigh(page, run)
    # The instrument printed 1.40291 ppm.
    assert budget(run, "20-unknown", "Be 313.107").value == pytest.approx(1.402912 * 50 / 0.25)
    assert not run.budgets.exclude(problem="").exists()


def test_a_masshunter_file(page, log_in, analyst):
    run = weighed_run(analyst, ["24 Mg No Gas"], "µg/L")
    log_in(analyst)
    choose(page, run, export("agilent-masshunter/msms-cps-and-conc.xlsx"))
    page.get_by_label("I have checked these points").check()
    import_and_weigh(page, run)
    # The instrument printed 336.243 ppb.
    assert budget(run, "S1", "24 Mg No Gas").value == pytest.approx(336.243 * 0.05 / 0.25, rel=1e-5)


def test_correcting_the_preview(page, log_in, analyst):
    run = weighed_run(analyst, ["Cu"], "µg/L")
    log_in(analyst)
    choose(page, run, FILES / "masshunter.csv")
    expect(page.get_by_text("suggested by the standards' names")).to_be_visible()
    assert_accessible(page)
    paste(page.get_by_label("Cu (µg/L), row 1", exact=True), "10\n20\n40")
    page.get_by_role("button", name="Update the preview").first.click()
    expect(page.get_by_text("Differs")).to_be_visible()
    page.get_by_label("I have checked these points").check()
    import_and_weigh(page, run)
    assert budget(run).value == pytest.approx(25 * 0.05 / 0.25, rel=2e-3)


def test_a_dropped_file(page, log_in, analyst):
    run = empty_run(analyst)
    log_in(analyst)
    page.goto(f"{run.get_absolute_url()}import/")
    assert_accessible(page)
    page.locator(".drop").evaluate(DROP, content_of("qtegra.csv").decode())
    expect(page.get_by_role("heading", name="dropped.csv")).to_be_visible()
