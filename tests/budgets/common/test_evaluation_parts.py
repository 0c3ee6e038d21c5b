import pytest
from django.template.loader import render_to_string
from django.utils.html import escape

from labunc.metrology import evaluate
from tests.cases import CASES, WORKED_EXAMPLES, cases_in

SOUND = [
    case
    for case in cases_in(WORKED_EXAMPLES / "budgets") + cases_in(CASES / "traps")
    if "refused" not in case.values[0]
]


def shown(evaluation):
    parts = (
        f"budgets/common/evaluation/{part}.html" for part in ("statement", "findings", "working")
    )
    return "".join(render_to_string(part, {"evaluation": evaluation}) for part in parts)


@pytest.mark.parametrize("case", SOUND)
def test_any_evaluation_can_be_shown_with_no_records(case):
    evaluation = evaluate(case["document"], trials=10_000, seed=1)
    page = shown(evaluation)
    assert escape(evaluation.statement) in page
    assert all(f'id="input-{entry.name}"' in page for entry in evaluation.inputs)
    assert all(escape(finding.message) in page for finding in evaluation.findings)
    assert not any(word in page for word in ("NaN", ">nan", ">None", ">inf"))


def test_a_result_below_the_loq_is_reported_as_such_and_its_figure_is_kept():
    given = {"name": "c", "value": 0.2, "loq": 1, "components": [{"standard": 0.05}]}
    page = shown(evaluate({"equation": "w = c", "inputs": [given]}))
    assert "</span> &lt; LOQ</p>" in page
    assert "The figure is kept: (0.20 ± 0.10)" in page


def test_a_foreign_documents_references_do_not_lead_to_our_records():
    evidence = [{"kind": "certificate", "text": "Flask", "ref": "certificate:1"}]
    given = {"name": "V", "value": 50, "evidence": evidence}
    assert 'href="/' not in shown(evaluate({"equation": "y = V", "inputs": [given]}))
