import pytest

from tests import PASSWORD
from tests.budgets.claims import in_days, measure, proficiency, scattered, stated_method
from tests.budgets.review import approve_method


def test_a_method_is_stated_signed_exported_and_withdrawn(api, qa_api, analyst, qa):
    version = approve_method(analyst, qa, stated_method(analyst))
    method = f"methods/{version.method_id}"
    assert api.get(f"{method}/uncertainty/") == {"next": None, "results": []}
    measure(analyst, version, found=[4, 6, 120])
    proficiency(analyst, version, scattered(5))
    assert [
        [row[name] for name in ("analyte", "level", "unit", "U", "results")]
        for row in api.all(f"{method}/uncertainty/")
    ] == [["Al", 5, "mg/L", pytest.approx(0.5), 2], ["Al", 120, "mg/L", pytest.approx(12), 1]]
    assert api.all(f"{method}/uncertainty/", analyte="Cu") == []

    draft = api.get(f"{method}/uncertainty/statement/")
    assert draft["statement"]["evidence"]["verdict"] == "about_right"
    body = {"fingerprint": draft["fingerprint"], "password": PASSWORD, "targets": {"Al": 15}}
    body["review_by"] = in_days(10).isoformat()
    api.post(f"{method}/claims/", body, 403)
    claim = qa_api.post(f"{method}/claims/", body, 201)
    assert claim["statement"]["analytes"][0]["target_percent"] == 15
    assert [alert["code"] for alert in claim["alerts"]] == ["review-due"]
    assert api.get(f"claims/{claim['id']}/") == claim
    for route in (f"claims/{claim['id']}", f"{method}/uncertainty"):
        assert api.get(f"{route}/report.pdf").startswith(b"%PDF")
        assert api.get(f"{route}/report.xlsx").startswith(b"PK")

    qa_api.post(f"claims/{claim['id']}/withdraw/", {"reason": "Too early", "password": PASSWORD})
    assert [one["state"] for one in api.all("claims/", method_id=version.method_id)] == [
        "withdrawn"
    ]
