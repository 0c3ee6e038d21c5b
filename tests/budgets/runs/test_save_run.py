from dataclasses import replace

import pytest

from budgets.domain.method_templates import templates
from budgets.methods.services import create_method
from budgets.models import Sample
from budgets.runs.services.run_rows import DeterminationRow
from budgets.runs.services.runs import create_run, save_run
from labunc.errors import Conflict, Forbidden, Invalid
from tests.budgets import EQUIPMENT, LEVELS, make_run, portion, result, rows_of
from tests.instruments import DAY


def test_a_bad_cell_is_named_and_nothing_is_saved(analyst):
    run = make_run(analyst)
    rows = [portion("C"), portion("D", mass="0,26 x"), portion("E", mass=-1)]
    with pytest.raises(Invalid) as refusal:
        save_run(user=analyst, run=run, details={"note": "New"}, determinations=rows)
    assert list(refusal.value.problems) == [f"determinations.{n}.entries.m.mass" for n in (1, 2)]
    assert 'Row 2: m, "Mass (g)"' in str(refusal.value)
    run.refresh_from_db()
    assert (run.note, Sample.objects.count(), run.budgets.count()) == ("", 2, 4)


@pytest.mark.parametrize(
    ("entries", "said"),
    [
        ({"V.item": "F-2"}, "Did you mean F-1"),
        ({"V.item": "B-1"}, "Balance"),
        ({"V.colour": "red"}, "no field"),
        ({"X.mass": 1}, "no symbol"),
        ({"c.model@Zn": "line"}, "no analyte"),
        ({"c.model": "cubic"}, "not one of"),
        ({"m.mass": float("nan")}, "number"),
        ({"m.mass": True}, "number"),
    ],
)
def test_a_bad_entry_is_refused_at_its_key(analyst, entries, said):
    with pytest.raises(Invalid, match=said) as refusal:
        save_run(user=analyst, run=make_run(analyst), entries=entries)
    assert refusal.value.place == f"entries.{next(iter(entries))}"


def test_the_second_of_two_editors_is_told(analyst, qa):
    run = make_run(analyst)
    save_run(user=qa, run=run, edition=run.edition, details={"note": "First"})
    with pytest.raises(Conflict, match="qa saved R-1"):
        save_run(user=analyst, run=run, edition=run.edition, details={"note": "Second"})
    run.refresh_from_db()
    assert (run.note, run.authors) == ("First", [analyst.pk, qa.pk])


def test_an_auditor_changes_nothing(analyst, auditor):
    with pytest.raises(Forbidden):
        save_run(user=auditor, run=make_run(analyst), details={"note": "Mine"})


def test_a_row_of_another_run_is_never_taken_over(analyst):
    first = make_run(analyst)
    second = make_run(analyst, "R-2", [])
    save_run(user=analyst, run=second, determinations=rows_of(first))
    assert (first.determinations.count(), second.determinations.count()) == (2, 2)


def test_a_removed_row_takes_its_drafts_along(analyst):
    run = make_run(analyst)
    save_run(user=analyst, run=run, determinations=rows_of(run)[1:])
    assert {budget.sample.code for budget in run.budgets.all()} == {"B"}


def test_a_flag_never_becomes_a_figure(analyst):
    flagged = DeterminationRow("A", {"m.mass": 0.25}, {"Al": {"flag": "OR"}})
    run = make_run(analyst, determinations=[flagged])
    assert run.budgets.count() == 1
    assert result(run).value is None
    assert '"OR"' in result(run).problem

    with_signal = replace(flagged, readings={"Al": {"flag": "S", "signals": [500]}})
    save_run(user=analyst, run=run, determinations=[with_signal])
    assert result(run).finding_codes == ["instrument-flag"]


def test_a_new_run_takes_the_set_up_of_the_last_and_none_of_its_readings(analyst):
    last = make_run(analyst)
    last = save_run(user=analyst, run=last, entries={"c.stated_percent": 2, "c.model": "origin"})
    run = create_run(user=analyst, version=last.version, code="R-2", date=DAY, like=last)
    assert run.entries == EQUIPMENT | {"c.model": "origin"}
    assert [one.readings["Al"] for one in run.solutions.all()] == [{"nominal": x} for x in LEVELS]


def test_a_first_run_has_the_standards_of_its_method(analyst):
    version = create_method(user=analyst, name="H", content=templates()["heroin"].as_in_study)
    run = create_run(user=analyst, version=version, code="R", date=DAY)
    assert [one.readings["Cu"]["nominal"] for one in run.solutions.all()] == [1, 10, 50, 100]
