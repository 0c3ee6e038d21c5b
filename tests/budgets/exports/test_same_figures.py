import html

import pytest
from django.urls import reverse

from tests.api.client import Api
from tests.budgets import heroin_run
from tests.budgets.exports import rows_in, sheet_of, text_of

# The heroin study's aluminium, as GTC works it out from the paper's data.
STATEMENT, U_COMBINED, U_EXPANDED = "(36.0 ± 2.2) µg/g", "1.102", "2.205"


def test_page_api_pdf_workbook_and_csv_give_the_same_figures(client, analyst, auditor):
    run = heroin_run(analyst)
    budget = run.budgets.results().get(analyte="Al")
    client.force_login(auditor)

    def fetched(route, record):
        return client.get(reverse(f"budgets:{route}", args=[record.pk])).content

    page = html.unescape(fetched("budget", budget).decode())
    for text in (page, text_of(fetched("budget_report", budget))):
        assert all(figure in text for figure in (STATEMENT, U_COMBINED, U_EXPANDED))
    assert STATEMENT in text_of(fetched("sample_report", budget.sample))
    assert STATEMENT in text_of(fetched("run_report", run))

    workbook = fetched("budget_workbook", budget)
    api = Api(auditor)
    listed = [
        *api.all("budgets/", sample="Heroin 1", analyte="Al"),
        api.get(f"budgets/{budget.pk}/evaluation/"),
        *rows_in(api.get("budgets/results.csv", analyte="Al")),
        {row[0]: row[1] for row in sheet_of(workbook, "Results")},
        next(row for row in rows_in(fetched("run_csv", run)) if row["analyte"] == "Al"),
    ]
    for figures in listed:
        assert figures["statement"] == STATEMENT
        for name in ("value", "u", "dof", "k", "U"):
            assert float(figures[name]) == pytest.approx(getattr(budget, name), rel=1e-14)
    live = [row[3] for row in sheet_of(workbook, "Kragten")[4:6]]
    assert live == pytest.approx([budget.value, budget.evaluate().kragten.u], rel=1e-14)
