from dataclasses import replace

import pytest

from budgets.runs.services.run_rows import DeterminationRow
from budgets.runs.services.runs import save_run
from tests.budgets import make_run, portion, result, rows_of
from tests.budgets.runs import visit

GRID, MASS, AL = "determinations", "entries.m.mass", "readings.Al.signals"
IMPORTED = {
    "signals": [500.0],
    "replicates": 3.0,
    "rsd_percent": 1.234,
    "internal_standard": [9e4],
    "weight": 2.0,
    "flag": "S",
}


def masses(run):
    return [(one.sample, one.entries.get("m.mass")) for one in rows_of(run)]


def test_a_decimal_comma_and_a_point_are_the_same_mass(client, run):
    page = visit(client, "run_samples", run.pk)
    page.type(GRID, 2, {"sample": "C", MASS: "0,26", AL: "500,5 501,5"})
    page.type(GRID, 3, {"sample": "D", MASS: "0.26", AL: "500.5 501.5"})
    assert page.save().saved
    assert masses(run)[2:] == [("C", 0.26), ("D", 0.26)]
    assert result(run, "C").value == result(run, "D").value


@pytest.mark.parametrize("typed", ["0,26 0", "heavy", "-1"])
def test_a_bad_mass_is_marked_and_nothing_is_lost(client, run, typed):
    page = visit(client, "run_samples", run.pk).type(GRID, 0, {MASS: "0.5"})
    page = page.type(GRID, 3, {"sample": "C", MASS: typed}).save()
    assert page.marked(GRID) == [(3, MASS)]
    assert masses(run) == [("A", 0.25), ("B", 0.3)]
    assert page.type(GRID, 3, {MASS: "0.2"}).save().saved
    assert masses(run) == [("A", 0.5), ("B", 0.3), ("C", 0.2)]


def test_a_repeated_code_is_a_further_determination(client, run):
    page = visit(client, "run_samples", run.pk)
    page = page.type(GRID, 2, {"sample": "A", MASS: "0.25", AL: "520"}).save({"then": "results"})
    assert "2 determinations" in page.text
    assert run.budgets.filter(sample__code="A", analyte="Al").count() == 3


def test_imported_data_survive_and_show_on_the_analytes_tab(client, analyst):
    row = DeterminationRow("A", {"V.further": [{"item": "F-1"}]}, {"Al": IMPORTED})
    run = make_run(analyst, determinations=[row])
    page = visit(client, "run_samples", run.pk)
    assert "readings.Al.flag" in page.columns(GRID)
    assert "readings.Al.rsd_percent" not in page.columns(GRID)
    assert page.type(GRID, 0, {MASS: "0.25"}).save().saved
    [stored] = rows_of(run)
    assert stored.readings == {"Al": IMPORTED}
    assert stored.entries == {**row.entries, "m.mass": 0.25}

    page = visit(client, "run_samples", run.pk, analyte="Al")
    assert {f"readings.Al.{name}" for name in IMPORTED} <= set(page.columns(GRID))
    page.type(GRID, 0, {"readings.Al.flag": ""}).save()
    assert "flag" not in rows_of(run)[0].readings["Al"]


def test_an_added_column_stays_once_it_holds_something(client, run):
    page = visit(client, "run_samples", run.pk)
    page = page.save({"then": "column", "column": "c.stated_percent@*"})
    page.type(GRID, 1, {"entries.c.stated_percent@Cu": "3"}).save()
    columns = visit(client, "run_samples", run.pk).columns(GRID)
    assert [name for name in columns if "stated" in name] == ["entries.c.stated_percent@Cu"]


def test_masses_are_pasted_by_code_in_any_order(client, analyst):
    run = make_run(analyst, determinations=[portion("A"), portion("B"), portion("A")])
    page = visit(client, "run_samples", run.pk)
    for row, (code, mass) in enumerate([("B", "0,2"), ("A", "0,1"), ("A", "0,3"), ("Z", "1")]):
        page.type("by_code", row, {"sample": code, MASS: mass})
    page = page.save()
    assert page.marked("by_code") == [(3, "sample")]
    assert page.remove("by_code", 3).save().saved
    assert masses(run) == [("A", 0.1), ("B", 0.2), ("A", 0.3)]


def test_codes_pasted_over_other_samples_readings_need_a_reason(client, run):
    page = visit(client, "run_samples", run.pk)
    page = page.type(GRID, 0, {"sample": "B"}).type(GRID, 1, {"sample": "A"}).save()
    assert page.marked(GRID) == [(0, "sample")]
    assert page.save({"reason": "The tubes were swapped."}).saved
    assert masses(run) == [("B", 0.25), ("A", 0.3)]


def test_a_removed_row_takes_its_drafts_along(client, run):
    visit(client, "run_samples", run.pk).remove(GRID, 0).save()
    assert {budget.sample.code for budget in run.budgets.all()} == {"B"}


def test_a_key_of_another_runs_row_reaches_nothing(client, analyst, run):
    other = make_run(analyst, "R-2")
    foreign = {"_key": str(rows_of(other)[0].id), "sample": "C"}
    assert visit(client, "run_samples", run.pk).type(GRID, 2, foreign).save().saved
    assert masses(other) == [("A", 0.25), ("B", 0.3)]
    assert masses(run)[2] == ("C", None)


def test_one_determination_takes_entries_of_its_own(client, run):
    first, second = rows_of(run)
    page = visit(client, "run_determination", run.pk, first.id)
    assert page.type("V.further", 0, {"item": "F-1"}).save().saved
    own = {**first.entries, "V.further": [{"item": "F-1"}]}
    assert rows_of(run) == [replace(first, entries=own), second]


def test_queries_do_not_grow_with_the_rows(client, analyst, run, django_assert_max_num_queries):
    save_run(user=analyst, run=run, determinations=[portion(f"S{n}") for n in range(30)])
    for name in ("run_samples", "run_results"):
        with django_assert_max_num_queries(25):
            visit(client, name, run.pk)
