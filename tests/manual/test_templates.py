"""The worked examples of the templates: as printed, from the product, and by textbook formulas."""

import re
from math import sqrt

import numpy as np
import pytest
from GTC import type_a, ureal
from scipy import stats

from budgets.domain.method_templates import templates
from budgets.exports.services import reports
from budgets.importing.services import imports
from budgets.methods.services import create_method
from budgets.runs.services.run_rows import DeterminationRow
from budgets.runs.services.runs import create_run, save_run
from tests.budgets.exports import text_of
from tests.budgets.importing import imported
from tests.cases import ROOT
from tests.instruments import DAY, register_item

PAGE = (ROOT / "docs" / "how-to" / "templates.md").read_text("utf-8")
# The textbook gives a sample the validation's scatter alone. labunc also gives it what the
# standards scatter at every level alike, so its u is larger, by up to this fraction.
TEXTBOOK_U = 0.15


class Example:
    def __init__(self, heading):
        self.text = PAGE.partition(f"\n## {heading}\n")[2].partition("\n## ")[0]
        self.table = re.search(r"```csv\n(.*?)```", self.text, re.DOTALL)[1]
        self.rows = [line.split(",") for line in self.table.splitlines()]
        self.lists = [list(map(float, x.split())) for x in re.findall(r"`([\d. ]+)`", self.text)]
        self.statement = re.search(r"\*\*(\(.*?)\*\*", self.text)[1]

    def check(self, user, run, value, u, within):
        budget = run.budgets.results().get()
        assert budget.statement == self.statement
        assert self.statement in text_of(reports.budget_report(user=user, budget=budget).content)
        assert budget.value == pytest.approx(value, abs=u / 10)
        assert -1e-9 < budget.u / u - 1 < within
        return budget

    def concentrations(self):
        """The samples' concentrations, with the uncertainty of the line alone."""
        x, y = ([], [])
        for _, nominal, area, internal in self.rows[1:]:
            x += [float(nominal)] if nominal else []
            y.append(float(area) / float(internal))
        a, b = type_a.line_fit_rwls(x, y[: len(x)], x).a_b
        return [(signal - a) / b for signal in y[len(x) :]]

    def repeatability(self):
        return ureal(1, np.std(self.lists[0], ddof=1) / np.mean(self.lists[0]), 9)


def run_of(user, key, entries, held=(), **changes):
    content = templates()[key].content | changes
    content["entries"] = content.get("entries", {}) | dict(held)
    version = create_method(user=user, name=key, content=content)
    run = create_run(user=user, version=version, code="R-1", date=DAY)
    return save_run(user=user, run=run, entries=entries)


def test_drug_purity(analyst):
    example = Example("Drug purity by chromatography")
    results, masses = example.lists
    register_item(
        analyst, "glassware", "F", {"type": "flask", "volume_mL": 50, "tolerance_mL": 0.06}
    )
    register_item(analyst, "balance", "B", {"capacity_g": 220, "linearity_mg": 0.2})
    entries = {"V.item": "F", "m.balance": "B", "f_std.stock_percent": 0.5}
    run = run_of(analyst, "drug_purity", entries, {"f_rep.results": results})
    rows = [DeterminationRow("Seizure 7", {"m.mass": mass}) for mass in masses]
    run = imported(
        analyst, save_run(user=analyst, run=run, determinations=rows), example.table.encode()
    )

    litres = ureal(0.05, np.hypot(0.06 / sqrt(6), 50 * 2.1e-4 * 4 / sqrt(3)) / 1000)
    portions = [
        100 * c * litres / ureal(1000 * grams, 0.2 * sqrt(2 / 3)) * example.repeatability()
        for c, grams in zip(example.concentrations(), masses, strict=True)
    ]
    w = sum(portions) / 2 * ureal(1, 0.005)
    shares = example.check(analyst, run, w.x, w.u, TEXTBOOK_U).evaluate().inputs
    assert max(shares, key=lambda one: one.percent).name == "f_rep"


def test_net_weight(analyst):
    example = Example("Net weight of a seizure")
    figures = {"capacity_g": 2200, "repeatability_mg": 8, "linearity_mg": 20}
    register_item(analyst, "balance", "B", figures)
    run = run_of(analyst, "net_weight", {"m_gross.balance": "B", "m_tare.balance": "B"})
    rows = [DeterminationRow(c, {"m_gross.mass": g, "m_tare.mass": t}) for c, g, t in example.rows]
    run = save_run(user=analyst, run=run, determinations=rows)

    total = sum(float(gross) - float(tare) for _, gross, tare in example.rows)
    u_mg = sqrt(6 * (8**2 + 20**2 / 3))
    example.check(analyst, run, total, u_mg / 1000, 1e-9)
    assert f"= {u_mg:.1f} mg" in example.text


def test_blood_alcohol(analyst):
    example = Example("Blood alcohol in duplicate")
    limits = {"upper": 0.8, "rule": "guarded_rejection", "probability": 0.999}
    analytes = [{"name": "Ethanol", "limits": limits | {"uncertainty": "proportional"}}]
    held, entries = {"f_rep.results": example.lists[0]}, {"f_std.stock_percent": 0.4}
    run = run_of(analyst, "blood_alcohol", entries, held, analytes=analytes)
    run = imported(analyst, run, example.table.encode())

    c = sum(one * example.repeatability() for one in example.concentrations()) / 2 * ureal(1, 0.004)
    found = example.check(analyst, run, c.x, c.u, TEXTBOOK_U).evaluate()
    end = 0.8 * (1 + stats.t.ppf(0.999, int(found.dof)) * found.u / found.value)
    assert found.conformity.acceptance_upper == pytest.approx(end)
    assert f"**{end:.3f} g/L**" in example.text
    assert not found.conformity.accepted


def test_standard_addition(analyst):
    example = Example("Standard addition")
    file = "well.csv", example.table.encode()
    run = imports.run_from_export(user=analyst, file=file, stock_u=0.005)

    x, y = ([float(row[column]) for row in example.rows[1:]] for column in (1, 2))
    a, b = type_a.line_fit(x, y).a_b
    c = a / b * ureal(1, 0.005)
    example.check(analyst, run, c.x, c.u, 1e-9)
    assert f"± {stats.t.ppf(0.975, int(c.df)) * c.u:.2f})" in example.statement
