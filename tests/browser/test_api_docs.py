from playwright.sync_api import expect


def test_a_route_is_tried_from_the_docs(page, log_in, analyst):
    log_in(analyst)
    page.goto("/api/v1/docs/")
    page.get_by_placeholder("Filter by tag").fill("amples")
    operation = page.locator(".opblock", has_text="Register a sample")
    operation.get_by_text("Register a sample").click()
    operation.get_by_role("button", name="Try it out").click()
    operation.locator("textarea").fill('{"code": "From the docs"}')
    operation.get_by_role("button", name="Execute").click()
    expect(operation.locator(".live-responses-table")).to_contain_text('"code": "From the docs"')
