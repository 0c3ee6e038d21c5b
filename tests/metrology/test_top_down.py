from math import hypot, sqrt

import pytest

from labunc.errors import Invalid
from labunc.metrology.top_down import bias_from_results, read_top_down
from tests.cases import WORKED_EXAMPLES, cases_in

NORDTEST = [case for case in cases_in(WORKED_EXAMPLES / "validation") if "nordtest" in case.id]
ONE_CRM = {"from": "one_crm", "bias": -3, "s": 2, "n": 4, "u_cref": 1}


@pytest.mark.parametrize("case", NORDTEST)
def test_nordtest_examples(case):
    result = read_top_down(case["request"])
    for key, expected in case["expected"].items():
        assert getattr(result if hasattr(result, key) else result.bias, key) == pytest.approx(
            expected
        )


def test_the_bias_alone_is_no_total():
    assert read_top_down({"bias": ONE_CRM}).U is None


def test_what_the_control_sample_does_not_cover_is_added():
    result = read_top_down({"bias": ONE_CRM, "within_lab": {"s": 3, "other": [4]}, "k": 3})
    assert pytest.approx(3 * sqrt(25 + 11)) == result.U


def test_bias_from_results():
    assert bias_from_results([9, 10, 11], 12.5, 0.25).u_bias == pytest.approx(
        hypot(20, 10 / sqrt(3), 2)
    )


@pytest.mark.parametrize(
    ("request_", "words"),
    [
        ({}, "lacks bias"),
        ({"bias": ONE_CRM, "withinlab": {}}, 'no "withinlab"'),
        ({"bias": ONE_CRM, "within_lab": {}}, "either"),
        ({"bias": ONE_CRM | {"s": "2"}}, "number"),
        ({"bias": ONE_CRM | {"s": -2}}, "negative"),
        ({"bias": ONE_CRM | {"n": 0}}, "twice"),
        ({"bias": {"from": "guess"}}, "proficiency_tests"),
        ({"bias": {"from": "several_crms", "items": []}}, "at least one"),
    ],
)
def test_refusals(request_, words):
    with pytest.raises(Invalid, match=words):
        read_top_down(request_)
