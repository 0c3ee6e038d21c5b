"""axe-core's verdict on the page that the browser shows."""

from axe_playwright_python.sync_playwright import Axe


def assert_accessible(page, rules=None):
    """Fails on a serious or critical violation, or if the page scrolls sideways."""
    options = {"resultTypes": ["violations"]} | ({"runOnly": rules} if rules else {})
    if not page.evaluate("'axe' in window"):
        page.evaluate(Axe().axe_script)
    found = page.evaluate("async (how) => (await axe.run(how)).violations", options)
    serious = [
        f"{violation['id']}: {node['html'][:200]}\n{node['failureSummary']}"
        for violation in found
        if violation["impact"] in ("serious", "critical")
        for node in violation["nodes"][:3]
    ]
    assert not serious, f"{page.url}\n" + "\n\n".join(serious)
    overflow = page.evaluate("document.documentElement.scrollWidth - innerWidth")
    assert overflow <= 0, f"{page.url} is {overflow} px wider than the window"
