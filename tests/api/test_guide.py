"""docs/reference/api.md: its script drives a whole run through the API alone, over HTTP."""

import json
import re
from math import sqrt

import pytest
from GTC import type_a

from budgets.models import Budget
from labunc.accounts.services.tokens import create_token
from labunc.accounts.verification import verify
from labunc.cli import main
from tests import PASSWORD
from tests.cases import ROOT

GUIDE = (ROOT / "docs" / "reference" / "api.md").read_text("utf-8")


def test_the_script_runs(live_server, analyst, qa, monkeypatch, capsys, tmp_path):
    monkeypatch.setenv("NO_PROXY", "*")
    monkeypatch.setenv("LABUNC_URL", live_server.url)
    monkeypatch.setenv("ANALYST_TOKEN", create_token(user=analyst, name="guide"))
    monkeypatch.setenv("QA_TOKEN", create_token(user=qa, name="guide"))
    monkeypatch.setenv("QA_PASSWORD", PASSWORD)
    script, left = "\n".join(re.findall(r"```python\n(.*?)```", GUIDE, re.DOTALL)), {}
    exec(script, left)
    assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*\)  # (.*)", script)

    line = type_a.line_fit([10, 20, 40, 60, 80, 100], [1012, 1991, 4015, 5988, 8009, 9993])
    c = line.x_from_y([5000])
    flask = [0.06 / sqrt(6) / 50, 4 * 2.1e-4 / sqrt(3)]
    relative = sqrt(sum(part**2 for part in (c.u / c.x, *flask, sqrt(2 / 3) * 0.2 / 250)))
    budget = Budget.objects.get()
    assert budget.value == pytest.approx(c.x * 0.05 / 0.25)
    assert budget.u == pytest.approx(budget.value * relative, rel=1e-4)
    assert (budget.state, budget.approved_by) == ("approved", qa)
    assert verify().problems == []

    assert left["report"].startswith(b"%PDF-")
    (tmp_path / "pack.zip").write_bytes(left["pack"])
    assert main(["verify", str(tmp_path / "pack.zip")]) == 0


def test_the_refusal_is_as_shown(api):
    shown = json.loads(re.search(r"```json\n(.*?)```", GUIDE, re.DOTALL)[1])
    assert api.post("samples/", {"cod": "A"}, 400) == shown
