"""A method that takes nitrate for nitrogen, as labunc 1.0.0 let it be stored and approved."""

import copy
import io

import pytest

from budgets.assembly.recompute import recompute
from budgets.exports.pack.command import check_pack
from budgets.exports.services import packs, reports
from budgets.improve.comparison import compare_samples
from budgets.methods.services import update_version
from budgets.models import Budget, Sample, State
from labunc.accounts import audit
from labunc.accounts.verification import verify
from tests.budgets import METHOD, make_run, portion, result
from tests.budgets.exports import sheet_of, text_of

NITRATE = copy.deepcopy(METHOD) | {"unit": "µg N/g"}
NITRATE["symbols"][0]["unit"] = "µg NO3/L"


@pytest.fixture
def run(analyst, monkeypatch):
    with monkeypatch.context() as early:
        early.setattr("budgets.assembly.budget_store.__version__", "1.0.0")
        early.setattr("labunc.metrology.first_order.unit_refusal", lambda *_: None)
        early.setattr("labunc.metrology.first_order.unit_findings", lambda *_: ())
        portions = [portion("A"), portion("B", 0.3), portion("B", 0.31)]
        return make_run(analyst, determinations=portions, **NITRATE)


@pytest.mark.parametrize("sample", ["A", "B"])
def test_a_stored_budget_opens_with_its_figures_and_a_finding(client, analyst, run, sample):
    budget = result(run, sample)
    assert budget.evaluate().statement == budget.statement
    client.force_login(analyst)
    assert "counts NO3 and the other N" in client.get(budget.get_absolute_url()).text
    assert "counts NO3" in text_of(reports.budget_report(user=analyst, budget=budget).content)
    assert sheet_of(reports.budget_workbook(user=analyst, budget=budget).content, "Results")


def test_it_still_verifies_and_compares(analyst, run, monkeypatch):
    monkeypatch.setattr(packs, "MOST_PACKED_REPORTS", 0)
    assert verify().problems == []
    assert check_pack(io.BytesIO(packs.run_pack(user=analyst, run=run).content)).problems == []
    found = compare_samples(*Sample.objects.order_by("code")).pairs[0].difference
    assert found.value == pytest.approx(result(run).value - result(run, "B").value)


def test_drafts_say_what_is_wrong_and_approved_results_become_outdated(analyst, run):
    approved = Budget.objects.get(pk=result(run).pk)
    approved.state = State.APPROVED
    audit.save(user=analyst, record=approved, action="approved")
    recompute(analyst, run)
    assert (result(run).value, result(run).outdated) == (approved.value, True)
    assert "g N/g NO3" in result(run, "B").problem


def test_the_method_can_be_edited_and_mended(analyst, run):
    content = copy.deepcopy(NITRATE) | {"equation": "w = c * P * V / m * 0.2259"}
    before = result(run).value
    update_version(user=analyst, version=run.version, content=NITRATE | {"reference": "SOP 4"})
    update_version(user=analyst, version=run.version, content=content)
    assert result(run).value == pytest.approx(0.2259 * before)
