"""The manual as it is served, and the links that lead into it."""

import re
from fnmatch import fnmatchcase
from urllib.parse import urldefrag

import pytest
from django.urls import resolve

from budgets.exports import worked_examples
from budgets.exports.finding_meanings import MEANINGS
from labunc.help import site
from labunc.help.topics import TOPICS, finding_address, topic_of
from labunc.metrology.findings import FINDING_TITLES
from tests.cases import ROOT
from tests.manual import sample_export
from tests.routes import routes

NO_PAGES = {"asset", "healthz", "help"}


@pytest.fixture(scope="module")
def built():
    """Building strictly fails on a broken link, or on a page that the contents omit."""
    return site.build(strict=True)


def exists(built, address):
    page, anchor = urldefrag(address.removeprefix("/help/"))
    html = built.get(page + "index.html", b"").decode()
    return bool(html) and (not anchor or f' id="{anchor}"' in html)


def test_every_route_links_to_a_part_that_exists(built):
    names = {resolve(one.address).view_name for one in routes() if not one.is_api} - NO_PAGES
    names = {name for name in names if not name.startswith("api:")} | {"api:docs"}
    assert [name for name in names if not topic_of(name)] == []
    assert [topic for topic in TOPICS if not exists(built, topic)] == []
    idle = [
        pattern
        for topic, patterns in TOPICS.items()
        for pattern in patterns.split()
        if not any(fnmatchcase(name, pattern) and topic_of(name) == topic for name in names)
    ]
    assert idle == []


def test_every_finding_is_explained(built):
    html = built["reference/findings/index.html"].decode()
    sections = dict(re.findall(r'<h3 id="([^"]+)">(.*?)(?=<h[23]|</main)', html, re.DOTALL))
    assert sections.keys() == FINDING_TITLES.keys() == MEANINGS.keys()
    for code, section in sections.items():
        assert MEANINGS[code] in section
        assert "To do:" in section
        assert exists(built, finding_address(code))
    assert finding_address("a document's own") == "/help/reference/findings/"


def test_it_needs_no_login_and_no_database(client):
    page = client.get("/help/")
    assert "Tutorial" in page.text
    assert "script-src 'self'" in page["Content-Security-Policy"]
    assert client.get("/help/", headers={"If-None-Match": page["ETag"]}).status_code == 304
    assert client.get("/help/tutorial").url == "/help/tutorial/"


@pytest.mark.parametrize("name", ["absent/", "../mkdocs.yml", "mkdocs_hooks.py", "tutorial.md"])
def test_only_the_built_manual_is_served(client, db, name):
    assert client.get(f"/help/{name}").status_code == 404


def test_no_page_loads_from_another_host_or_has_an_inline_script(built):
    for name, content in built.items():
        if name.endswith(".html"):
            assert not re.search(r'src="(https?:)?//|<script(?! src)', content.decode()), name


def test_the_readme_links_to_what_exists(built):
    for link in re.findall(r'(?:\]\(|src=")([^)"]+)', (ROOT / "README.md").read_text("utf-8")):
        assert (ROOT / urldefrag(link).url).exists(), link
        if link.startswith("docs/") and ".md" in link:
            assert exists(built, link.removeprefix("docs/").replace(".md", "/")), link


def test_the_readme_counts_the_worked_examples():
    count = len(worked_examples.run_examples())
    assert f"{count} published worked examples" in (ROOT / "README.md").read_text("utf-8")


def test_the_tutorials_export_is_the_simulated_one():
    assert sample_export.PATH.read_text("utf-8") == sample_export.simulate()
