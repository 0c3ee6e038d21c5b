from datetime import timedelta

import pytest
from django.urls import reverse

from budgets.demo.reports import RECEIPT, give_address
from budgets.domain.failed_equipment import CODE
from budgets.equipment.glassware import glassware_table
from budgets.issuing.services.reports import describe_samples, issue_report
from budgets.review.services.amendments import reissue_outdated
from budgets.review.services.approval import submit_budgets
from instruments import services
from instruments.models import Item
from labunc.accounts.verification import verify
from labunc.errors import Invalid
from labunc.mail.digest import text_for
from tests import PASSWORD
from tests.api.client import Api
from tests.budgets import equip, heroin_run, make_run, portion, result
from tests.budgets.review import approve, approved_run, states, submitted_run
from tests.instruments import DAY

GOOD, BAD = 100.0001, 100.0009


@pytest.fixture
def weigh(analyst):
    equip(analyst)
    item = Item.objects.get(code="B-1")
    plan = services.plan_checks(
        user=analyst, item=item, nominal=100, systematic_limit=0.3, interval_days=1
    )

    def weigh(reading, days):
        day = DAY + timedelta(days)
        return services.record_check(user=analyst, plan=plan, readings=[reading], day=day)

    return weigh


def test_a_failure_reaches_the_results_since_the_last_good_check(client, analyst, qa, weigh):
    run = make_run(analyst, determinations=[portion("A"), portion("A"), portion("B")])
    before = result(run)
    weigh(GOOD, -1)
    failed = weigh(BAD, 1)
    assert all(budget.finding_codes.count(CODE) == 1 for budget in run.budgets.all())
    assert [one["code"] for one in result(run).findings].count(CODE) == 1
    assert (result(run).value, result(run).U) == (before.value, before.U)
    assert len(Api(analyst).all(f"equipment-checks/{failed.pk}/results/")) == 4

    client.force_login(analyst)
    assert "B-1 failed its check at 100 g" in client.get("/").text
    assert "4 results used B-1 from 2025-05-31 on" in client.get(failed.get_absolute_url()).text
    listed = client.get(reverse("budgets:check_results", args=[failed.pk]), {"export": "csv"})
    assert listed.text.count(CODE) == 4

    weigh(GOOD, 2)
    assert "still wait for a decision" in client.get("/").text
    services.withdraw_check(user=qa, check=failed, reason="Mistyped")
    assert result(run).digest == before.digest
    assert "failed its check" not in client.get("/").text
    assert verify().problems == []


@pytest.mark.parametrize("checks", [[(GOOD, 1), (BAD, 2)], [(BAD, -2), (GOOD, -1)]])
def test_results_outside_the_days_in_doubt_stay_sound(analyst, weigh, checks):
    run = make_run(analyst)
    failed = next(one for one in [weigh(*check) for check in checks] if not one.passed)
    assert CODE not in result(run).finding_codes
    assert Api(analyst).all(f"equipment-checks/{failed.pk}/results/") == []


def test_a_run_entered_after_the_failure_needs_the_reviewers_reason(analyst, qa, weigh):
    weigh(BAD, -1)
    run = submitted_run(analyst, qa)
    with pytest.raises(Invalid, match="Equipment failed its check"):
        approve(qa, run, reasons={})
    weigh(GOOD, 1)
    assert states(run) == ["submitted"]


def test_a_signed_result_keeps_its_figures_and_is_not_shown_as_sound(client, analyst, qa, weigh):
    run = approved_run(analyst, qa)
    signed = result(run)
    weigh(BAD, 1)
    assert (result(run).digest, result(run).outdated) == (signed.digest, True)
    client.force_login(qa)
    assert "This result is in doubt" in client.get(signed.get_absolute_url()).text

    weigh(GOOD, 2)
    reissue_outdated(user=analyst, runs=[run], reason="The balance failed")
    submit_budgets(user=analyst, run=run)
    approve(qa, run)
    assert CODE in result(run).finding_codes
    assert "failed its check" not in client.get("/").text


def test_the_test_reports_that_went_out_are_named(client, analyst, qa, weigh):
    give_address(qa)
    sample = result(approved_run(analyst, qa)).sample
    describe_samples(user=analyst, receipts={sample: RECEIPT})
    report = issue_report(user=qa, samples=[sample.pk], password=PASSWORD)
    client.force_login(qa)
    assert report.get_absolute_url() in client.get(weigh(BAD, 1).get_absolute_url()).text


def test_the_digest_tells_of_checks_that_are_due_or_failed(analyst, auditor, weigh):
    assert "B-1, Item B-1: check at 100 g due today" in text_for(analyst, "")
    failed = weigh(BAD, 0)
    assert f"failed at 100 g on {DAY}\n  {failed.get_absolute_url()}" in text_for(analyst, "")
    assert text_for(auditor, "") == ""


def test_a_second_failure_outdates_a_result_that_was_signed_with_the_first(analyst, qa, weigh):
    weigh(BAD, 0)
    run = approved_run(analyst, qa)
    assert not result(run).outdated
    fail_glassware(analyst, "F-1")
    assert result(run).outdated


def test_a_sum_carries_the_finding(analyst, weigh):
    run = make_run(analyst, sums=[{"name": "Both", "parts": {"Al": 1, "Cu": 1}}])
    weigh(BAD, 0)
    both = result(run, "A", "Both")
    assert CODE in both.finding_codes
    assert [row.item for row in glassware_table(user=analyst, budget=both).rows] == ["F-1"]


def test_a_pipette_that_only_made_a_spike_reaches_the_results(analyst):
    run = heroin_run(analyst)
    fail_glassware(analyst, "GL-H2")
    assert CODE in result(run, "Heroin 1", "Al").finding_codes
    assert CODE not in result(run, "Heroin 1", "Cu").finding_codes


def fail_glassware(analyst, code):
    item = Item.objects.get(code=code)
    volume = item.certificates.get().figures["volume_mL"]
    plan = services.plan_checks(
        user=analyst, item=item, nominal=volume, systematic_limit=1, interval_days=90
    )
    services.record_check(
        user=analyst, plan=plan, readings=[0.9 * volume], water_temperature=20, pressure_hPa=1013
    )
