import pytest
from django.test import Client

from budgets.models import Run
from budgets.runs.services.samples import update_sample
from tests.budgets import rows_of
from tests.budgets.runs import visit

GRID, MASS = "determinations", "entries.m.mass"


@pytest.fixture
def colleague(qa):
    client = Client()
    client.force_login(qa)
    return client


@pytest.fixture
def pages(client, colleague, run):
    return visit(client, "run_samples", run.pk), visit(colleague, "run_samples", run.pk)


def masses(run):
    return {one.sample: one.entries.get("m.mass") for one in rows_of(run)}


def test_the_second_is_told_and_can_keep_both(run, pages):
    mine, theirs = pages
    theirs.type(GRID, 0, {MASS: "0.11"}).type(GRID, 2, {"sample": "T"}).save()
    mine = mine.type(GRID, 1, {MASS: "0.22"}).type(GRID, 2, {"sample": "M"}).save({"reason": "Why"})
    assert not mine.saved
    assert "qa changed this run while you were editing it" in mine.text
    assert not mine.response.context["edit_conflict"].clashes
    assert masses(run) == {"A": 0.11, "B": 0.3, "T": None}
    assert mine.fields["reason"] == "Why"
    assert mine.save().saved
    assert masses(run) == {"A": 0.11, "B": 0.22, "T": None, "M": None}


def test_a_clash_shows_both_figures(run, pages):
    mine, theirs = pages
    theirs.type(GRID, 0, {MASS: "0.11"}).save()
    mine = mine.type(GRID, 0, {MASS: "0.22"}).save()
    [change] = mine.response.context["edit_conflict"].changes
    assert (change.before, change.theirs, change.mine) == ("0.25", "0.11", "0.22")
    assert change.clashes
    assert masses(run)["A"] == 0.11
    assert mine.rows(GRID)[0][MASS] == 0.22


def test_a_row_that_one_removes_and_the_other_changes_is_a_clash(run, pages):
    mine, theirs = pages
    readings = rows_of(run)[0].readings
    theirs.remove(GRID, 0).save()
    mine = mine.type(GRID, 0, {MASS: "0.22"}).save()
    assert mine.response.context["edit_conflict"].clashes
    mine.save()
    assert masses(run) == {"A": 0.22, "B": 0.3}
    assert next(row for row in rows_of(run) if row.sample == "A").readings == readings


def test_a_third_save_is_noticed_too(colleague, run, pages):
    mine, theirs = pages
    theirs = theirs.type(GRID, 0, {MASS: "0.11"}).save()
    mine = mine.type(GRID, 1, {MASS: "0.22"}).save()
    theirs.type(GRID, 0, {MASS: "0.12"}).save()
    mine = mine.save()
    assert not mine.saved
    mine.save()
    assert masses(run) == {"A": 0.12, "B": 0.22}


def test_their_entry_may_rearrange_the_form(client, colleague, run):
    mine = visit(client, "run_data", run.pk)
    visit(colleague, "run_data", run.pk).type("V:more", 0, {"temperature": "2"}).save({"note": "Q"})
    mine.type("V:more", 0, {"expansion": "0.001"}).save().save()
    run = Run.objects.get(pk=run.pk)
    assert (run.entries["V.temperature"], run.entries["V.expansion"], run.note) == (2, 0.001, "Q")


def test_a_sample_renamed_meanwhile_keeps_its_new_code(qa, run, pages):
    mine, _ = pages
    update_sample(user=qa, sample=run.determinations.first().sample, code="A1")
    mine.type(GRID, 0, {MASS: "0.22"}).save().save()
    assert masses(run) == {"A1": 0.22, "B": 0.3}
