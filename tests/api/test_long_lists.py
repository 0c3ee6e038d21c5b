from budgets.api.framework.parsing import LONGEST_LIST


def test_an_overlong_list_is_refused_before_its_entries_are_read(client, auditor):
    client.force_login(auditor)
    body = {"x": ["not a number"] * (LONGEST_LIST + 1), "y": [1]}
    answer = client.post("/api/v1/evaluate/calibration/", body, "application/json")
    assert answer.status_code == 400
    assert answer.json()["problems"] == {"x": "x: This has 100,001 entries; the limit is 100,000."}
