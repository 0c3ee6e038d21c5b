import csv
import io

import pytest
from django.urls import reverse

from budgets.runs.services.simulation import simulate_run
from labunc.jobs.work import Cancelled
from tests.budgets.importing import DILUTED, empty_run, imported

FILE = """Name,Kind,Analyte,Nominal,Signal 1
S1,standard,Cu,10,100.00
S2,standard,Cu,20,200.01
S3,standard,Cu,30,299.98
S4,standard,Cu,40,400.02
S5,standard,Cu,50,499.99
S6,standard,Cu,60,600.00
=Water,sample,Cu,,350
Sludge,sample,Cu,,250
"""


def run_with(user, equation, percent):
    entries = DILUTED["entries"] | {"f.stated_percent": percent, "f.factor": 2}
    run = empty_run(user, **DILUTED | {"equation": equation, "entries": entries})
    return imported(user, run, FILE.encode())


def simulated(client, run):
    address = reverse("budgets:run_simulate", args=[run.pk])
    assert address in client.get(reverse("budgets:run_results", args=[run.pk])).text
    page = client.post(address, follow=True)
    file = client.get(reverse("jobs:file", args=[page.context["job"].pk]))
    return page.text, list(csv.DictReader(io.StringIO(file.content.decode("utf-8-sig"))))


def test_a_linear_model_is_confirmed(client, analyst, auditor):
    client.force_login(auditor)
    page, rows = simulated(client, run_with(analyst, "rho = c * f", 2))
    assert "of 2 of 2 results" in page
    assert [row["sample"] for row in rows] == ["'=Water", "Sludge"]
    assert {row["confirms_first_order"] for row in rows} == {"yes"}
    assert float(rows[0]["monte_carlo_high"]) == pytest.approx(70 * (1 + 1.96 * 0.02), rel=1e-3)


def test_a_skewed_one_is_named(client, analyst):
    client.force_login(analyst)
    page, rows = simulated(client, run_with(analyst, "rho = c / f", 15))
    assert "run Monte Carlo there: Cu in =Water, Cu in Sludge." in page
    assert {row["confirms_first_order"] for row in rows} == {"no"}
    assert float(rows[0]["monte_carlo_high"]) == pytest.approx(17.5 / (1 - 1.96 * 0.15), rel=1e-2)


def test_it_stops_between_results_when_cancelled(analyst):
    def progress(done, total, step):
        if done:
            raise Cancelled(step)

    with pytest.raises(Cancelled, match="Result 2 of 2"):
        simulate_run(progress, user=analyst, pk=run_with(analyst, "rho = c * f", 2).pk)


def test_a_run_without_figures_is_refused(client, analyst):
    client.force_login(analyst)
    page = client.post(reverse("budgets:run_simulate", args=[empty_run(analyst).pk]))
    assert page.status_code == 409
    assert "no result with figures" in page.text
