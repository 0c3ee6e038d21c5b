"""Follows docs/tutorial.md in the demo. With PICTURES=FOLDER it takes the manual's pictures."""

import io
import os
import re
import subprocess
from pathlib import Path

from PIL import Image
from playwright.sync_api import expect

from budgets.models import Budget
from tests import PASSWORD
from tests.browser.accessibility import assert_accessible
from tests.cases import ROOT
from tests.manual.sample_export import WELLS
from tests.routes import load_demo_from_id_one
from tests.tools import need

TUTORIAL = (ROOT / "docs" / "tutorial.md").read_text("utf-8")
NAMED = {" ".join(words.split()) for words in re.findall(r"\*\*(.+?)\*\*", TUTORIAL, re.DOTALL)}


def named(words):
    """Words of a page, which the tutorial must give in bold."""
    assert words in NAMED
    return words


def press(page, words):
    page.get_by_role("button", name=re.compile(rf"^{named(words)}\b")).first.click()


def follow(page, words):
    page.get_by_role("link", name=re.compile(rf"^[\W\d]*{named(words)}\b")).first.click()


def address_of(page, link):
    return page.get_by_role("link", name=link, exact=True).first.get_attribute("href")


def picture(page, name, top, bottom):
    """Save the page from the top of one element to the bottom of another."""
    if not (folder := os.environ.get("PICTURES")):
        return
    page.wait_for_load_state("networkidle")
    page.evaluate("scrollTo(0, 0)")
    first, last = (page.locator(one).first.bounding_box() for one in (top, bottom))
    start = max(first["y"] - 12, 0)
    clip = {"x": 0, "y": start, "width": 1280, "height": last["y"] + last["height"] + 12 - start}
    image = Image.open(io.BytesIO(page.screenshot(clip=clip, full_page=True))).convert("RGB")
    image.quantize(128, Image.Quantize.FASTOCTREE).save(Path(folder, f"{name}.png"), optimize=True)


def import_the_export(page, folder):
    page.goto("/help/tutorial/")
    with page.expect_download() as download:
        page.get_by_role("link", name="simulated-well-water.csv").click()
    download.value.save_as(file := folder / download.value.suggested_filename)
    page.goto("/")
    press(page, "Enter as analyst")
    page.locator("#drop input[type=file]").set_input_files(file)
    page.get_by_label(named("Name of the new method")).fill("Metals in well water")
    page.get_by_label(named("Relative u of the stock")).fill("0.5")
    press(page, "Import")
    follow(page, "Data")
    page.get_by_label(named("The data are simulated")).check()
    press(page, "Save")


def judge_the_batch(page):
    follow(page, "Verdict")
    expect(page.get_by_text("1 of 12 results is held back")).to_be_visible()
    expect(page.get_by_role("link", name="Zn in Well 3")).to_be_visible()
    assert address_of(page, "Help") == "/help/how-to/runs/#decide-what-is-held-back"
    assert address_of(page, "scatter") == "/help/reference/findings/#scatter"
    picture(page, "verdict", ".steps", ".card:has(h2:text('What was checked'))")
    page.get_by_placeholder("Reason, for the audit trail").fill("Air bubble")
    press(page, "Leave out")
    expect(page.get_by_text("The batch is sound")).to_be_visible()


def read_a_budget_and_submit(page):
    page.get_by_role("row", name="Well 1").get_by_role("link", name="±").first.click()
    expect(page.locator("h1")).to_contain_text("Cu in Well 1")
    budget = Budget.objects.get(pk=re.search(r"/budgets/(\d+)/", page.url)[1])
    assert abs(budget.value - WELLS["Well 1"][0]) < budget.U
    stock = 0.005 * budget.value
    assert stock**2 < budget.u**2 / 3, "The tutorial says that a better stock would gain little."
    page.go_back()
    press(page, "Submit 12 results for review")
    expect(page.get_by_text("The method is submitted too")).to_be_visible()
    return budget


def approve(page):
    page.locator(".masthead summary").click()
    press(page, "Log out, or change role")
    press(page, "Enter as QA manager")
    for work in ("/review/methods/", "/review/runs/"):
        follow(page, "Review")
        page.locator(f"tr:has-text('Metals in well water') a[href^='{work}']").click()
        sign(page, "Sign and approve")


def sign(page, button):
    shown = page.locator("p:has-text('password is') code").inner_text()
    page.locator("input[type=password]").fill(shown)
    press(page, button)


def issue_the_report(page):
    follow(page, "Samples")
    page.get_by_role("link", name="Well 1", exact=True).click()
    follow(page, "Test report")
    follow(page, "Enter customer and details")
    page.locator("[name=customer]").fill("Example Water Works")
    page.locator("[name=customer_address]").fill("1 Example Street")
    page.locator("tbody :is(input, textarea)").first.fill("Well water, 100 mL")
    press(page, "Save and continue")
    sign(page, "Sign and issue")
    page.wait_for_url(re.compile(r"/reports/\d+/$"))
    return page.request.get(f"{page.url}report.pdf").body()


def test_from_the_sample_export_to_an_issued_report(page, settings, tmp_path):
    load_demo_from_id_one(settings, PASSWORD)
    settings.DEMO = True
    import_the_export(page, tmp_path)
    judge_the_batch(page)
    budget = read_a_budget_and_submit(page)
    approve(page)
    report = issue_the_report(page)
    assert_accessible(page)

    read = subprocess.run([need("pdftotext"), "-", "-"], input=report, capture_output=True)
    text = " ".join(read.stdout.decode().split())
    for words in ("Example Water Works", budget.statement.split(")")[0][1:], "SIMULATED DATA"):
        assert words in text

    heroin = Budget.objects.filter(run__code="Heroin study", analyte="Al").first()
    page.goto(heroin.get_absolute_url())
    assert address_of(page, "recovery-bias") == "/help/reference/findings/#recovery-bias"
    picture(page, "budget", ".masthead", ".card:has(.fishbone)")
