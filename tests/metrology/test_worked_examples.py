"""Published budgets, and small ones of kinds that other calculators got wrong."""

import json

import pytest

from labunc.errors import Invalid
from labunc.metrology import as_json, document_text, evaluate, evaluate_many, read_document
from tests.cases import CASES, WORKED_EXAMPLES, cases_in

PUBLISHED = cases_in(WORKED_EXAMPLES / "budgets")
EVERY = PUBLISHED + cases_in(CASES / "traps")
ANSWERED = [case for case in EVERY if "expected" in case.values[0]]


def assert_agrees(given, expected):
    if isinstance(expected, dict):
        for key in expected:
            assert_agrees(given[key], expected[key])
    elif isinstance(expected, float):
        assert given == pytest.approx(expected, rel=1e-9, abs=1e-15)
    else:
        assert given == expected


@pytest.mark.parametrize("case", ANSWERED)
def test_gives_the_expected_answer(case):
    answer = json.loads(json.dumps(as_json(evaluate(case["document"])), allow_nan=False))
    answer["sensitivities"] = {row["name"]: row["sensitivity"] for row in answer["inputs"]}
    for key, expected in case["expected"].items():
        assert_agrees(answer[key], expected)
    if "finding" in case:
        assert case["finding"] in [finding["code"] for finding in answer["findings"]]


@pytest.mark.parametrize("case", [case for case in EVERY if "refused" in case.values[0]])
def test_refuses_with_the_cause(case):
    with pytest.raises(Invalid, match=case["refused"]):
        evaluate(case["document"])


@pytest.mark.parametrize("case", [case for case in EVERY if "monte_carlo" in case.values[0]])
def test_monte_carlo_gives_the_published_figures(case):
    printed = case["monte_carlo"]
    simulated = evaluate(case["document"], monte_carlo=True).monte_carlo
    assert simulated.stable
    # 13 is printed to two digits only.
    assert simulated.u == pytest.approx(printed["u"], rel=0.05 if printed["u"] == 13 else 0.01)
    assert getattr(simulated, printed["kind"]) == pytest.approx(
        (printed["low"], printed["high"]), abs=0.05 * printed["u"]
    )


@pytest.mark.parametrize("case", ANSWERED)
def test_the_written_document_reads_back_the_same(case):
    document = read_document(case["document"])
    text = document_text(document)
    assert read_document(text) == document
    assert document_text(read_document(as_json(document))) == text


def test_many_at_once_give_the_same_bits_as_one_by_one():
    documents = [read_document(case.values[0]["document"]) for case in ANSWERED] * 3
    for document, result in zip(documents, evaluate_many(documents), strict=True):
        alone = vars(evaluate(document))
        assert vars(result) == {key: alone[key] for key in vars(result)}
