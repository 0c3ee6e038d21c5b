import json
from datetime import date, timedelta

import pytest
from django.utils import timezone

from instruments import services
from instruments.checks.failures import failures
from instruments.checks.schedule import due_or_failed
from instruments.models import EquipmentCheck
from labunc.accounts.verification import verify
from labunc.errors import Conflict, Forbidden, Invalid
from labunc.metrology.gravimetry import z_factor
from tests.cases import CASES
from tests.instruments import BALANCE, DAY, register_item

CASE = json.loads((CASES / "field" / "pipette-200.json").read_text("utf-8"))
PIPETTE = {"type": "piston_pipette", "volume_mL": 0.2, "tolerance_mL": 0.0016}
ROOM = {"water_temperature": 21.5, "pressure_hPa": 1000, "air_temperature": 22}
MASSES = CASE["request"]["masses"]
GOOD, BAD = [100.0001], [100.0009]


@pytest.fixture
def pipette(analyst):
    item = register_item(analyst, code="P-1", figures=PIPETTE).item
    limits = {"systematic_limit": 0.8, "random_limit": 0.3, "interval_days": 90}
    return services.plan_checks(user=analyst, item=item, nominal=200, unit="µL", **limits)


@pytest.fixture
def balance(analyst):
    item = register_item(analyst, "balance", "B-1", BALANCE).item
    return services.plan_checks(
        user=analyst, item=item, nominal=100, systematic_limit=0.3, interval_days=30, starts=DAY
    )


@pytest.fixture
def weigh(analyst, balance):
    def weigh(readings, days=0):
        day = DAY + timedelta(days)
        return services.record_check(user=analyst, plan=balance, readings=readings, day=day)

    return weigh


@pytest.mark.parametrize("row", CASE["Z_table"])
def test_z_is_that_of_iso_8655(row):
    z = z_factor(row["temperature"], row["pressure"])
    assert z == pytest.approx(row["expected"], rel=1e-12)
    assert f"{z:.4f}" == row["published"]


def test_a_pipette_check_gives_the_worked_case(analyst, pipette):
    check = services.record_check(user=analyst, plan=pipette, readings=MASSES, **ROOM)
    outcome = check.outcome
    found = {
        "Z": check.z,
        "mean": outcome.mean,
        "systematic_error": outcome.systematic_error,
        "systematic_error_percent": outcome.error.value,
        "random_error": outcome.s,
        "random_error_percent": outcome.random.value,
    }
    assert found == pytest.approx({name: CASE["expected"][name] for name in found}, rel=1e-9)
    assert check.passed
    assert verify().problems == []


@pytest.mark.parametrize(
    ("masses", "said"),
    [([197.0, 197.1, 197.2], "systematic error"), ([198.4, 199.4, 200.4], "random error")],
)
def test_either_error_fails_a_pipette(analyst, pipette, masses, said):
    assert not services.record_check(user=analyst, plan=pipette, readings=masses, **ROOM).passed
    description = failures()[0].description
    assert said in description
    assert description.count("limit") == 1


def test_evaporation_is_added_to_each_delivery(analyst, pipette):
    lighter = [mass - 0.05 for mass in MASSES]
    check = services.record_check(
        user=analyst, plan=pipette, readings=lighter, evaporation=0.05, **ROOM
    )
    assert check.outcome.mean == pytest.approx(CASE["expected"]["mean"])


@pytest.mark.parametrize(
    ("readings", "passed"),
    [([100.0003], True), ([99.9997], True), ([100.00031], False), ([100.001, 99.999], False)],
)
def test_every_reading_of_a_balance_must_be_within_the_limit(weigh, readings, passed):
    assert weigh(readings).passed is passed


@pytest.mark.parametrize(
    ("change", "place"),
    [
        ({"readings": [0.1984, 0.1987, 0.1982]}, "readings"),
        ({"readings": [198.4, 397.1, 595.4]}, "readings"),
        ({"readings": [198.4, float("nan"), 198.5]}, "readings"),
        ({"readings": [198.4]}, "readings"),
        ({"readings": []}, "readings"),
        ({"pressure_hPa": 101.3}, "pressure_hPa"),
        ({"pressure_hPa": None}, "pressure_hPa"),
        ({"water_temperature": 71}, "water_temperature"),
        ({"evaporation": -1}, "evaporation"),
        ({"day": date(2999, 1, 1)}, "day"),
    ],
)
def test_a_slip_is_refused_at_its_place_and_fails_no_pipette(analyst, pipette, change, place):
    with pytest.raises(Invalid) as refusal:
        services.record_check(user=analyst, plan=pipette, **{"readings": MASSES} | ROOM | change)
    assert list(refusal.value.problems) == [place]
    assert not EquipmentCheck.objects.exists()


@pytest.mark.parametrize(
    ("change", "place"),
    [
        ({"nominal": 500}, "nominal"),
        ({"nominal": float("nan")}, "nominal"),
        ({"unit": "µL"}, "unit"),
        ({"systematic_limit": 0}, "systematic_limit"),
        ({"interval_days": 0}, "interval_days"),
        ({"interval_days": 10**9}, "interval_days"),
    ],
)
def test_a_plan_that_cannot_be_meant_is_refused(analyst, balance, change, place):
    usual = {"nominal": 10, "systematic_limit": 0.2, "interval_days": 1}
    with pytest.raises(Invalid) as refusal:
        services.plan_checks(user=analyst, item=balance.item, **usual | change)
    assert list(refusal.value.problems) == [place]


def days_in_doubt():
    found = failures()
    return [n for n in range(-3, 12) if any(one.covers(DAY + timedelta(n)) for one in found)]


def test_doubt_runs_from_the_last_good_check_to_the_eve_of_the_next(weigh):
    for readings, day in (GOOD, 0), (GOOD, 2), (BAD, 4), (BAD, 5):
        weigh(readings, day)
    assert days_in_doubt() == list(range(2, 12))
    weigh(GOOD, 8)
    assert days_in_doubt() == [2, 3, 4, 5, 6, 7]
    weigh(GOOD, 3)  # entered late
    assert days_in_doubt() == [3, 4, 5, 6, 7]


def test_a_repeat_that_passes_leaves_the_day_of_the_failure_in_doubt(weigh):
    for readings, day in (GOOD, 0), (BAD, 2), (GOOD, 2):
        weigh(readings, day)
    assert days_in_doubt() == [0, 1, 2]


def test_without_a_good_check_doubt_begins_with_the_certificate(weigh):
    weigh(BAD)
    assert failures()[0].first_day == date(2025, 1, 1)


def test_a_good_check_at_another_load_clears_nothing(analyst, balance, weigh):
    weigh(BAD)
    light = services.plan_checks(
        user=analyst, item=balance.item, nominal=1, systematic_limit=0.2, interval_days=1
    )
    services.record_check(user=analyst, plan=light, readings=[1.0])
    assert failures()[0].covers(timezone.localdate())


def test_wider_limits_or_ending_the_plan_clear_no_failure(analyst, balance, weigh):
    check = weigh(BAD)
    services.update_check_plan(user=analyst, plan=balance, systematic_limit=1, reason="Too tight")
    assert not EquipmentCheck.objects.get(pk=check.pk).outcome.passed
    with pytest.raises(Conflict, match="stays in doubt"):
        services.end_check_plan(user=analyst, plan=balance, reason="Bothersome")
    with pytest.raises(Invalid, match="plan another check"):
        services.update_check_plan(user=analyst, plan=balance, nominal=10, reason="Lighter")
    assert weigh(BAD, 1).passed


def test_only_a_qa_manager_withdraws_a_failed_check(analyst, qa, auditor, balance, weigh):
    check = weigh(BAD)
    with pytest.raises(Forbidden):
        services.record_check(user=auditor, plan=balance, readings=GOOD)
    with pytest.raises(Forbidden):
        services.withdraw_check(user=analyst, check=check, reason="Typo")
    services.withdraw_check(user=qa, check=check, reason="Typo")
    assert failures() == []
    assert verify().problems == []


def test_an_ended_plan_resumes_if_its_failure_stands_again(analyst, balance, weigh):
    weigh(BAD)
    good = weigh(GOOD, 1)
    services.end_check_plan(user=analyst, plan=balance, reason="Not needed")
    services.withdraw_check(user=analyst, check=good, reason="Wrong balance")
    assert [one.state for one in due_or_failed(DAY)] == ["failed"]


def test_checks_fall_due_by_their_interval(analyst, balance, weigh):
    def said(days):
        return [one.text for one in due_or_failed(DAY + timedelta(days))]

    assert said(0) == ["due today"]
    weigh(GOOD)
    assert [said(n) for n in (26, 27, 31)] == [[], ["due in 3 days"], ["overdue by 1 day"]]
    weigh(BAD, 1)
    assert said(2) == ["failed"]
    services.retire_item(user=analyst, item=balance.item, reason="Broken")
    assert said(2) == []
