from dataclasses import replace

from budgets.exports import worked_examples
from budgets.exports.services import reports
from tests.budgets.exports import pages_of, text_of


def test_the_installed_version_passes(auditor):
    text = text_of(reports.validation_report(user=auditor).content)
    assert "Passed All" in text
    assert "standard uncertainty u 1.11 1.102409321 1.102409321 agrees" in text
    assert "DISAGREES" not in text


def test_an_engine_that_is_a_little_wrong_or_broken_fails_on_every_page(auditor, monkeypatch):
    right = worked_examples.evaluate

    def wrong(document, monte_carlo):
        evaluation = right(document)
        return replace(evaluation, u=evaluation.u * 1.000001)

    monkeypatch.setattr(worked_examples, "evaluate", wrong)
    monkeypatch.setattr(worked_examples, "read_top_down", lambda request: 1 / 0)
    export = reports.validation_report(user=auditor)
    pages = pages_of(export.content)
    assert "FAILED" in export.name
    assert all("VALIDATION FAILED" in page for page in pages)
    assert "1.102409321 1.102410423 DISAGREES" in " ".join(pages)
    assert "ZeroDivisionError" in " ".join(pages)
