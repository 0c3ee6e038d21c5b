from playwright.sync_api import expect

from budgets.demo import paper
from budgets.demo.study_setup import StudySetup
from tests.browser.test_results import assert_fit_for_all
from tests.budgets import heroin_run, result


def test_a_qa_manager_finds_what_would_halve_the_uncertainty_of_copper(page, log_in, analyst, qa):
    copper = result(heroin_run(analyst), "Heroin 1", "Cu")
    log_in(qa)
    page.goto(copper.get_absolute_url())
    page.get_by_role("link", name="What would lower U?").click()
    expect(page.locator("#target")).to_contain_text("Calibration 85 %")
    page.get_by_role("link", name="Try this").click()
    expect(page.locator("#new-U")).to_contain_text("7.39 %")

    # 2·√(1.5² + 2.754² + 0.863² + 0.103² + 0.069² + 0.063²), from the study's figures
    page.get_by_label("Calibration", exact=True).fill("1,5")
    expect(page.locator("#new-U")).to_contain_text("6.51 %")
    page.get_by_label("Portion weighed").fill("much")
    expect(page.locator("#outcome")).to_contain_text("not a number")
    page.get_by_label("Portion weighed").fill("0.5")
    expect(page.locator("#outcome")).to_contain_text("cannot be known")
    assert_fit_for_all(page)

    page.get_by_label("Target U").fill("1")
    page.get_by_role("button", name="Find a way").click()
    expect(page.locator("#target")).to_contain_text("cannot be reached")


def test_an_auditor_compares_two_papers(page, log_in, analyst, auditor):
    paper.enter(StudySetup(analyst, paper.ISSUER))
    log_in(auditor)
    page.goto("/samples/")
    page.get_by_role("link", name="Paper 3").click()
    page.get_by_role("link", name="Compare with another").click()
    page.get_by_role("link", name="Paper 4").click()
    expect(page.locator("#conclusion")).to_contain_text("differ significantly in Ba and Zn")
    expect(page.locator("#differences tr", has_text="Mn")).to_contain_text("not significant")
    expect(page.locator("#cancelled")).to_contain_text("Purity")
    page.get_by_label("Second sample").focus()
    expect(page.locator("#sample-codes option[value='Paper 5']")).to_have_count(1)
    assert_fit_for_all(page)
