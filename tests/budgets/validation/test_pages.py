import json
from html import unescape

import pytest
from django.urls import reverse

from budgets.domain.validation.kinds import KINDS
from tests.budgets import make_run, result
from tests.budgets.validation import baseline, controls, day, method_with, rows, run_on, study

NAME = "QC <b>&1/2?"


@pytest.fixture
def version(client, qa):
    client.force_login(qa)
    return method_with(qa, "control_chart")


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_has_its_grid(client, version, kind):
    page = client.get(reverse("budgets:study_new", args=[version.method_id]), {"kind": kind})
    assert f"values.Cu.{KINDS[kind].figures[0].name}" in page.text


def test_saving_a_study_unchanged_changes_nothing_and_a_stale_form_is_told(client, qa, version):
    entered = baseline(qa, version)
    address = reverse("budgets:study_edit", args=[entered.pk])
    grid = client.get(address).context["form"].fields["rows"]
    typed = {"name": "QC", "unit": "mg/L", "edition": 0}
    typed["rows"] = json.dumps([grid.shown(row) for row in grid.initial])
    assert client.post(address, typed).status_code == 302
    assert version.method.studies.get().edition == 0
    client.post(address, typed | {"reference": "Folder 3"})
    page = client.post(address, typed | {"reference": "Folder 4"})
    assert "while you were editing" in page.text
    assert "Folder 4" in page.text


def test_a_budget_leads_to_its_chart_and_the_chart_to_a_new_period(client, qa, version):
    baseline(qa, version, name=NAME)
    budget = result(run_on(qa, version, 0, controls(14, name=NAME)))
    (link,) = (
        link
        for link in client.get(budget.get_absolute_url()).context["links"].values()
        if link.text == "Control chart"
    )
    assert link.href in unescape(client.get(reverse("budgets:home")).text)
    page = client.get(link.href)
    assert "outside the action limits" in page.text
    assert NAME not in page.text

    typed = {"starts": day(0), "basis": "stated", "size": 20, "centre": "14,0", "reason": "Lot 2"}
    address = link.href.replace("/charts/", "/charts/new-period/")
    assert "This is needed" in client.post(address, typed).text
    page = client.post(address, typed | {"s": "0,5"}, follow=True)
    assert "Lot 2" in page.text
    assert "outside the action limits" not in page.text


def test_a_budget_says_which_loq_it_applies(client, qa):
    client.force_login(qa)
    run = make_run(qa)
    assert "LOQ applied" not in client.get(result(run).get_absolute_url()).text
    study(qa, run.version, "blanks", rows([-0.001, 0, 0.001]))
    assert "LOQ applied</dt><dd>10.0" in client.get(result(run).get_absolute_url()).text
