import json

import pytest

from tests.api.client import Api, read
from tests.cases import CASES, WORKED_EXAMPLES, cases_in, worked_example

VALIDATION = cases_in(WORKED_EXAMPLES / "validation")
TOP_DOWN = [one for one in VALIDATION if "request" in one.values[0]]
DOCUMENT = worked_example("quam-a1")["document"]


def test_an_auditor_gets_the_expected_answer_or_refusal_for_every_case(auditor):
    api = Api(auditor)
    for one in cases_in(WORKED_EXAMPLES / "budgets") + cases_in(CASES / "traps"):
        (case,) = one.values
        expected = case.get("expected", {})
        if word := case.get("refused") or expected.get("refused"):
            assert word.lower() in api.post("evaluate/", case["document"], 400)["message"].lower()
        else:
            found = api.post("evaluate/", case["document"])
            for name in expected.keys() & {"value", "u"}:
                assert found[name] == pytest.approx(expected[name], rel=1e-6), case["name"]


def test_the_body_is_read_as_a_file_would_be(api):
    text = json.dumps(DOCUMENT, ensure_ascii=False).encode("utf-16")
    response = api.client.generic(
        "POST", "/api/v1/evaluate/", text, "application/x-www-form-urlencoded"
    )
    assert read(response, 200) == api.post("evaluate/", DOCUMENT)
    misspelt = {"equation": "y = x", "inputs": [{"name": "x", "valeu": 1}]}
    assert list(api.post("evaluate/", misspelt, 400)["problems"]) == ["inputs[0].valeu"]


def test_monte_carlo_is_asked_for_in_the_query(api):
    assert api.post("evaluate/", DOCUMENT)["monte_carlo"] is None
    found = api.post("evaluate/?trials=20000&seed=7", DOCUMENT)["monte_carlo"]
    assert (found["trials"], found["seed"]) == (20_000, 7)
    assert found["u"] == pytest.approx(worked_example("quam-a1")["expected"]["u"], rel=0.03)
    assert list(api.post("evaluate/?trials=10000001", DOCUMENT, 400)["problems"]) == ["trials"]


def test_a_document_becomes_a_workbook(api):
    assert api.post("evaluate/report.xlsx", DOCUMENT).startswith(b"PK")


@pytest.mark.parametrize("case", TOP_DOWN)
def test_top_down(api, case):
    found = api.post("evaluate/top-down/", case["request"])
    assert {name: found[name] for name in case["expected"]} == pytest.approx(case["expected"])


def test_a_line_needs_no_sample(api):
    (case,) = next(one.values for one in VALIDATION if one not in TOP_DOWN)
    found = api.post("evaluate/calibration/", {key: case[key] for key in ("x", "y", "u_x", "u_y")})
    assert "sample" not in found
    for name in ("intercept", "slope", "residual_sd"):
        assert found["fit"][name] == pytest.approx(case["expected"][name])


def test_a_sample_is_read_from_a_line(api):
    case = worked_example("line-massart-weighted-15")
    found = api.post("evaluate/calibration/", case["document"]["inputs"][0]["calibration"])
    for name in ("value", "u"):
        assert found["sample"][name] == pytest.approx(case["expected"][name])
