"""The system's Chromium, driven against a live server."""

import pytest
from playwright.sync_api import sync_playwright

from tests import PASSWORD
from tests.tools import need

OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1",
]


@pytest.fixture(scope="module")
def browser(django_db_setup):
    path = need("chromium", "chromium-browser", "google-chrome")
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        # Playwright keeps an event loop in this thread, which Django mistakes for async code.
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
        browser = playwright.chromium.launch(executable_path=path, args=OFFLINE)
        yield browser
        browser.close()


@pytest.fixture
def own_origins(live_server):
    """What a page may call."""
    return [live_server.url, "blob:", "data:"]


@pytest.fixture
def page(browser, live_server, own_origins, transactional_db):
    """A page whose addresses are relative to the server. A console error fails the test."""
    context = browser.new_context(base_url=live_server.url, viewport={"width": 1280, "height": 900})
    page = context.new_page()
    errors = []

    def note(message):
        # Chromium also reports a page that was refused on purpose, such as a form with a mistake.
        refused = "status of 4" in message.text and message.location["url"] == page.url
        if message.type == "error" and not refused:
            errors.append(f"{message.text} ({message.location['url']})")

    def watch(request):
        if not request.url.startswith(tuple(own_origins)):
            errors.append(f"The page called another host: {request.url}")

    page.on("console", note)
    page.on("pageerror", lambda error: errors.append(str(error)))
    context.on("request", watch)  # `route` would turn the browser's cache off
    yield page
    context.close()
    assert not errors


@pytest.fixture
def log_in(page):
    """`log_in(qa)` logs whoever is there out, and that user in, through the login page."""

    def log_in(user):
        page.context.clear_cookies()
        page.goto("/accounts/login/")
        page.get_by_label("User name").fill(user.username)
        page.get_by_label("Password").fill(PASSWORD)
        page.get_by_role("button", name="Log in").click()
        page.wait_for_url(lambda url: "/accounts/login/" not in url)

    return log_in
