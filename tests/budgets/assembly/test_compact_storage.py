"""A run is stored compactly and in parts, and its documents come out whole."""

import hashlib
from dataclasses import replace

import pytest
from django.db.models import F, Value
from django.db.models.functions import Length, Replace

from budgets.assembly import load, outcomes, recompute
from budgets.models import DocumentBase
from budgets.models.compact import forget_bases
from budgets.runs.services.runs import save_run
from labunc.accounts.verification import verify
from labunc.metrology.writing import document_text
from tests.budgets import make_run, portion, rows_of


@pytest.fixture
def run(analyst):
    rows = [portion(f"S{n % 9}", 0.2 + n / 100, 400 + 7 * n) for n in range(14)]
    yield make_run(analyst, determinations=rows)
    forget_bases()


def stored(run):
    return [
        (b.sample.code, b.analyte, b.determination, b.document) for b in run.budgets.order_by("pk")
    ]


def fresh(run):
    found = outcomes(load(run))
    return [
        (o.sample.code, o.analyte, o.determination, document_text(o.result.document)) for o in found
    ]


def test_a_document_comes_out_whole_from_a_fraction_of_its_size(run):
    assert stored(run) == fresh(run)
    for budget in run.budgets.annotate(size=Length("document")):
        assert hashlib.sha256(budget.document.encode()).hexdigest() == budget.digest
        assert budget.size < len(budget.document) / 3


def test_parts_of_any_size_give_the_same_budgets(analyst, run, monkeypatch):
    monkeypatch.setattr(recompute, "BUDGETS_AT_ONCE", 7)
    run = save_run(
        user=analyst, run=run, details={"code": "Other"}, determinations=rows_of(run)[:-6]
    )
    assert sorted(stored(run)) == sorted(fresh(run))
    assert verify().problems == []


def test_one_changed_mass_gives_what_the_whole_run_gives(analyst, run):
    rows = rows_of(run)
    rows[7] = replace(rows[7], entries={"m.mass": 0.5})
    assert stored(save_run(user=analyst, run=run, determinations=rows)) == fresh(run)


def test_bases_that_nothing_uses_go(analyst, run):
    for number in range(5):
        run = save_run(user=analyst, run=run, details={"code": f"R-{number + 2}"})
    assert run.document_bases.filter(analyte="Al").count() == 2
    assert verify().problems == []


def test_a_changed_base_is_found(run):
    DocumentBase.objects.update(text=Replace(F("text"), Value("0.06"), Value("0.01")))
    assert "is not the one that was stored" in verify().problems[0]
