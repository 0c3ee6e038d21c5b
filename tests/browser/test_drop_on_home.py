"""From an empty installation to the verdict on a real export, counting what that takes."""

import datetime as dt

from playwright.sync_api import expect

from budgets.models import Run
from tests import PASSWORD
from tests.browser.accessibility import assert_accessible
from tests.budgets.importing.exports import calibration, dated, solution
from tests.budgets.importing.exports import export as simulated
from tests.cases import export

COUNT = """
const add = (name, what) => sessionStorage[name] = `${sessionStorage[name] ?? ""}${what}\\n`;
add("pages", location.pathname);
addEventListener("click", (event) => {
    // A click on a label is passed on to its input, and counts once.
    if (event.isTrusted && event.target.type !== "file") add("clicks", event.timeStamp);
}, true);
addEventListener("input", (event) => event.inputType && add("typed", event.target.name), true);
"""


def effort(page):
    """Return the pages, the number of clicks and the typed fields since the last call."""
    pages, clicks, typed = (
        page.evaluate(f"(sessionStorage.{name} ?? '').split('\\n').slice(0, -1)")
        for name in ("pages", "clicks", "typed")
    )
    page.evaluate("sessionStorage.clear()")
    return pages, len(set(clicks)), set(typed)


def choose(page, file):
    with page.expect_file_chooser() as chooser:
        page.get_by_text("Drop an instrument's export here").click()
    chooser.value.set_files(file)


def test_an_export_of_50_analytes_on_an_empty_installation(page):
    page.add_init_script(COUNT)
    page.set_default_timeout(90_000)
    page.goto("/")
    for field in page.locator("main input:visible").all():
        field.fill(PASSWORD if field.get_attribute("type") == "password" else "ada")
    account = set(page.locator("main input:visible").evaluate_all("all => all.map(i => i.name)"))
    page.get_by_role("button", name="Make the account").click()
    page.wait_for_url("/")
    assert_accessible(page)
    choose(page, export("perkinelmer-syngistix/nexion350x-rock-digests.xlsx"))
    page.get_by_label("I have checked these points").check()
    page.get_by_role("button", name="Import", exact=True).click()
    page.wait_for_url("/runs/*/**")
    expect(page.get_by_text("is imported, and kept with the run")).to_be_visible()

    pages, clicks, typed = effort(page)
    assert len(pages) <= 4
    assert clicks <= 10
    assert typed == account
    run = Run.objects.get()
    assert (run.date, len(run.version.definition.analytes)) == (dt.date(2019, 9, 13), 50)
    assert run.budgets.filter(held_back=True).exists()


def test_the_next_file_takes_two_pages(page, log_in, analyst, tmp_path):
    page.add_init_script(COUNT)
    log_in(analyst)
    for day in (4, 5):
        effort(page)
        file = tmp_path / f"day {day}.csv"
        rows = calibration(name="STD{1}", stated=False), solution(f"Water {day}", Cu=20)
        file.write_bytes(dated(simulated(*rows), f"2025-03-0{day}"))
        page.goto("/")
        choose(page, file)
        if day == 4:
            page.get_by_label("I have checked these points").check()
            assert_accessible(page)
            page.get_by_role("button", name="Import", exact=True).click()
        expect(page.get_by_text(f"{file.name} is imported")).to_be_visible()
    pages, clicks, typed = effort(page)
    assert (len(pages), clicks, typed) == (2, 1, set())
