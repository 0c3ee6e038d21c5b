import pytest

from tests.instruments import register_item
from tests.instruments.test_balance_line import CASE as BALANCE_CASE
from tests.instruments.test_balance_line import LINE
from tests.instruments.test_equipment_checks import CASE, MASSES, PIPETTE, ROOM


def test_a_pipette_is_planned_checked_and_cleared(api, qa_api, analyst):
    item = register_item(analyst, code="P-1", figures=PIPETTE).item
    asked = {"nominal": 200, "unit": "ul", "systematic_limit": 0.4, "interval_days": 90}
    plan = api.post("check-plans/", asked | {"item_id": item.pk}, 201)
    assert plan["state"] == "due"

    sent = {"plan_id": plan["id"], "readings": MASSES} | ROOM
    api.post("equipment-checks/", sent | {"pressure_hPa": "nan"}, 400)
    check = api.post("equipment-checks/", sent, 201)
    for name in ("Z", "mean", "systematic_error", "random_error"):
        assert check[name] == pytest.approx(CASE["expected"][name])
    assert api.all("equipment-checks/", item_id=item.pk, passed="false") == [check]
    assert [one["state"] for one in api.get("check-plans/due/")["plans"]] == ["failed"]

    route, reason = f"equipment-checks/{check['id']}/withdraw/", {"reason": "The wrong limit"}
    api.post(route, reason, 403)
    assert qa_api.post(route, reason)["withdrawn"]
    api.patch(f"check-plans/{plan['id']}/", reason | {"systematic_limit": 0.8})
    assert api.post("equipment-checks/", sent, 201)["passed"]
    assert api.get("check-plans/due/")["plans"] == []
    assert api.post(f"check-plans/{plan['id']}/end/", reason)["state"] == "ended"
    api.post("equipment-checks/", sent, 409)


def test_a_balances_minimum_weight(api, analyst):
    route = f"certificates/{register_item(analyst, 'balance', 'B-1', LINE).pk}/minimum-weight/"
    least = api.get(route, requirement_percent=1, safety_factor=3)["minimum_weight_g"]
    assert least == pytest.approx(BALANCE_CASE["expected"]["minimum_weight"])
    api.get(route, 400, requirement_percent=0)
