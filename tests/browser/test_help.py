"""The manual in a browser, with nobody logged in."""

from playwright.sync_api import expect

from tests.browser.accessibility import assert_accessible


def search(page, words):
    page.get_by_role("searchbox").fill(words)
    page.keyboard.press("Enter")
    expect(page.get_by_role("status")).to_contain_text(f"“{words}”")
    return page.locator("#results a").evaluate_all("all => all.map(a => a.getAttribute('href'))")


def test_searching_finds_the_words_that_people_use(page):
    page.goto("/help/")
    assert search(page, "lack-of-fit")[0] == "reference/findings/#lack-of-fit"
    assert "reference/findings/#check-failed" in search(page, "CCV")
    assert "concepts/budget/#k-and-the-degrees-of-freedom" in search(page, "degrees of freedom")
    assert "reference/formulas/#weights" in search(page, "weighted 1/x²")
    assert search(page, "Krag")
    for nothing in ("zzzz", "zz:zz^ ~", "<zzz>", "the"):
        assert search(page, nothing) == []
    search(page, "four eyes")
    assert_accessible(page)
    page.locator("#results a").first.click()
    expect(page.locator("h1")).to_have_text("Approve and correct")


def test_pages_are_accessible_on_a_desktop_and_a_tablet(page):
    for address, width in (("tutorial/", 1280), ("reference/importing/", 768)):
        page.set_viewport_size({"width": width, "height": 900})
        page.goto(f"/help/{address}")
        assert_accessible(page)
