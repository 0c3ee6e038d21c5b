"""From a chromatography export on Home to a signed result, and the preview of isotope ratios."""

from random import Random

import pytest
from playwright.sync_api import expect

from budgets.importers.layouts.plain import template_csv
from budgets.models import Run
from tests.browser.accessibility import assert_accessible
from tests.browser.test_drop_on_home import choose
from tests.browser.test_review import accept_and_sign, follow, press, said
from tests.budgets.exports import text_of
from tests.importers.simulated import as_csv

TRUTH = {"Morphine": 42.0, "Codeine": 17.0}  # ng/mL


def simulated_export():
    """MassHunter Quantitative. The sample loses more of one compound, and so of its standard."""
    chance = Random(3)
    groups = ["Sample", "", "", ""]
    headings = ["Name", "Data File", "Type", "Acq. Date-Time"]
    for name in TRUTH:
        groups += [f"{name} Method", "", f"{name} Results", f"{name}-d3 (ISTD) Results"]
        headings += ["Exp. Conc.", "Units", "Area", "Area"]

    def injection(name, kind, levels, recovered=(1, 1)):
        row = [name, f"{name}.d", kind, "4/23/2025 9:10 AM"]
        for level, share in zip(levels, recovered, strict=True):
            internal = 50_000 * share * chance.gauss(1, 0.03)
            area = internal * level / 25 * chance.gauss(1, 0.005)
            row += [level * (kind != "Sample") or "", "ng/ml", round(area), round(internal)]
        return row

    rows = [injection(f"Cal {x}", "Cal", (x, x)) for x in (2, 5, 10, 25, 50, 100)]
    rows += [injection("QC", "QC", (30, 30))]
    rows += [injection("Blood 17", "Sample", TRUTH.values(), (0.72, 1.1))]
    rows += [injection("QC", "QC", (30, 30))]
    return as_csv([groups, headings, *rows])


def test_a_chromatography_export_becomes_a_signed_result(page, log_in, analyst, qa, tmp_path):
    file = tmp_path / "opiates.csv"
    file.write_bytes(simulated_export())
    log_in(analyst)
    choose(page, file)
    page.get_by_label("Relative u of the stock").fill("0.5")
    page.get_by_role("button", name="Import", exact=True).click()
    said(page, "opiates.csv is imported")
    expect(page.get_by_role("row", name="Internal standard")).to_contain_text("1 of 1")
    press(page, "Submit 2 results for review")
    said(page, "The method is submitted too")

    log_in(qa)
    follow(page, "opiates")
    follow(page, "Approve the method first")
    accept_and_sign(page)
    expect(page.get_by_role("button", name="Sign and approve 2 results")).to_be_visible()
    accept_and_sign(page)
    said(page, "2 results are approved")

    for budget in Run.objects.get().budgets.results():
        assert budget.approved_by == qa
        assert budget.value == pytest.approx(TRUTH[budget.analyte], abs=budget.U)
        assert 0.01 < budget.U / budget.value < 0.04
    pdf = page.request.get(f"/budgets/{budget.pk}/report.pdf").body()
    assert budget.statement in text_of(pdf)


def test_isotope_ratios_are_asked_about(page, log_in, analyst, tmp_path):
    file = tmp_path / "copper.csv"
    file.write_bytes(template_csv("ratios").replace(b"K 1,mass bias", b"K 1,"))
    log_in(analyst)
    choose(page, file)
    expect(page.get_by_text("The file does not say what these are: K 1.")).to_be_visible()
    assert_accessible(page)
    page.get_by_label("Is, row 2", exact=True).select_option(label="Mass-bias standard")
    page.get_by_label("I have checked these points").check()
    page.get_by_role("button", name="Import", exact=True).click()
    said(page, "copper.csv is imported")
    assert len(Run.objects.get().entries["K_b.measured@Cu"]) == 2
