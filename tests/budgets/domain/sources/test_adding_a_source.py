"""Follows docs/contributing/architecture.md, with the example that it prints."""

import re
import sys
from math import sqrt

import pytest
from django.urls import reverse

from budgets.charts.colours import SOURCE_COLOURS
from budgets.domain import sources
from budgets.exports.services.reports import budget_report
from tests.budgets.domain.sources import budget_of
from tests.budgets.exports import text_of
from tests.cases import ROOT

GUIDE = (ROOT / "docs" / "contributing" / "architecture.md").read_text("utf-8")
COLOUR = "#7a5c99"


@pytest.fixture
def drift(tmp_path, monkeypatch):
    [example] = re.findall(r"```python\n(.*?)```", GUIDE, re.DOTALL)
    (tmp_path / "drift.py").write_text(example, "utf-8")
    monkeypatch.setattr(sources, "__path__", [*sources.__path__, str(tmp_path)])
    monkeypatch.setitem(sources.SOURCES, "drift", sources.find_sources()["drift"])
    monkeypatch.setitem(SOURCE_COLOURS, "drift", COLOUR)
    yield
    del sys.modules["budgets.domain.sources.drift"], sources.drift


def test_one_module_and_a_colour_reach_the_editor_the_run_and_the_report(drift, analyst, client):
    budget = budget_of(analyst, "drift", {"limit": "3"})
    assert (budget.value, budget.u) == pytest.approx((1, 0.03 / sqrt(3)))

    client.force_login(analyst)
    editor = client.get(reverse("budgets:method_equation", args=[budget.version_id]))
    assert 'value="drift"' in editor.text
    assert "Largest drift" in client.get(reverse("budgets:run_data", args=[budget.run_id])).text
    assert COLOUR in client.get(budget.get_absolute_url()).text
    assert "Within ±3 %" in text_of(budget_report(user=analyst, budget=budget).content)


def test_the_files_that_the_guide_names_are_there():
    named = re.findall(r"`((?:budgets|instruments|labunc|tests)/[^`]*)`", GUIDE)
    assert len(named) > 10
    assert [path for path in named if not (ROOT / path).exists()] == []
