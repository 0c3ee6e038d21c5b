import csv

import pytest
from django.urls import reverse

from budgets.demo import paper
from budgets.demo.study_setup import StudySetup
from budgets.equipment.glassware import glassware_table
from labunc.errors import Conflict
from tests.api.client import Api
from tests.budgets import heroin_run, result
from tests.budgets.review import approved_run

COLUMNS = ("u_calibration_mL", "u_repeatability_mL", "u_temperature_mL", "u_mL", "u_relative")
# Table 1 of the paper study.
PRINTED = {
    ("pipette", 1): (0.0029, 0.0015, 0.0005, 0.0033, 0.0033),
    ("pipette", 2): (0.0041, 0.0023, 0.0010, 0.0048, 0.0024),
    ("pipette", 5): (0.0123, 0.0049, 0.0024, 0.0134, 0.0027),
    ("pipette", 10): (0.0204, 0.0068, 0.0049, 0.0221, 0.0022),
    ("flask", 25): (0.0245, 0.0065, 0.0121, 0.0281, 0.0011),
    ("flask", 50): (0.0327, 0.0085, 0.0243, 0.0416, 0.0008),
    ("flask", 100): (0.0408, 0.0200, 0.0485, 0.0665, 0.0007),
    ("flask", 500): (0.1021, 0.0683, 0.2425, 0.2718, 0.0005),
    ("flask", 1000): (0.1633, 0.0888, 0.4850, 0.5194, 0.0005),
    ("burette", 10): (0.0123, 0.0065, 0.0049, 0.0147, 0.0015),
    ("burette", 25): (0.0184, 0.0132, 0.0121, 0.0257, 0.0010),
}


def test_the_paper_study_gives_its_printed_table(client, analyst):
    budget = result(paper.enter(StudySetup(analyst, paper.ISSUER)), "Paper 1")
    file = Api(analyst).get(f"budgets/{budget.pk}/glassware.csv")
    rows = list(csv.DictReader(file.decode("utf-8-sig").splitlines()))
    assert len(rows) == len(PRINTED)
    for row in rows:
        printed = PRINTED[row["type"], float(row["volume_mL"])]
        assert [float(row[name]) for name in COLUMNS] == pytest.approx(printed, abs=1e-4)
        assert float(row["u_relative_combined"]) == pytest.approx(0.0059, abs=5e-5)
    client.force_login(analyst)
    address = reverse("budgets:budget_glassware", args=[budget.pk])
    assert address in client.get(budget.get_absolute_url()).text
    assert "0.0059" in client.get(address).text
    assert client.get(address, {"export": "csv"}).content == file


def test_the_glassware_of_a_spike_is_listed(analyst):
    run = heroin_run(analyst)
    budget = run.budgets.results().get(analyte="Al")
    used = run.certificates.filter(item__kind="glassware", pk__in=budget.certificate_ids.split())
    rows = glassware_table(user=analyst, budget=budget).rows
    assert {row.item for row in rows} == {one.item.code for one in used}


def test_no_table_is_drawn_from_records_that_the_budget_no_longer_has(analyst, qa):
    run = approved_run(analyst, qa)
    run.budgets.update(outdated=True)
    with pytest.raises(Conflict, match="have changed"):
        glassware_table(user=analyst, budget=result(run))
