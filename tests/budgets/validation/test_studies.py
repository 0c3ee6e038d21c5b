import pytest

from budgets.models import State
from budgets.review.services.approval import submit_budgets
from budgets.validation.figures import validation_figures
from budgets.validation.figures_table import validation_table
from budgets.validation.services.studies import retire_study, update_study
from labunc.accounts import audit
from labunc.errors import Conflict, Forbidden, Invalid
from tests.budgets import result
from tests.budgets.review import approve, approve_method
from tests.budgets.validation import baseline, factor, material, method_with, rows, run_on, study

PAIR = {"first": 9, "second": 11}
CLOSE = {"first": 99, "second": 101}


@pytest.fixture
def version(analyst):
    return method_with(analyst, "sampling")


def test_a_correction_needs_a_reason_is_audited_and_reaches_the_drafts(analyst, version):
    entered, run = study(analyst, version, "duplicates", rows([PAIR])), run_on(analyst, version)
    with pytest.raises(Invalid, match="reason"):
        update_study(user=analyst, study=entered, rows=rows([CLOSE]))
    update_study(user=analyst, study=entered, rows=rows([CLOSE]), reason="Mistyped")
    assert factor(result(run)).u == pytest.approx(0.02 / 2**0.5)
    assert audit.events_of(entered).first().reason == "Mistyped"


def test_later_results_leave_earlier_budgets_alone_and_corrections_do_not(analyst, qa, version):
    entered = study(analyst, version, "duplicates", rows([PAIR], first_day=0))
    approve_method(analyst, qa, version)
    approved, submitted, later = (run_on(analyst, version, number) for number in (0, 1, 9))
    for run in (approved, submitted):
        submit_budgets(user=analyst, run=run)
    approve(qa, approved)
    update_study(user=analyst, study=entered, rows=[*entered.rows, *rows([CLOSE], first_day=5)])
    assert (result(approved).outdated, result(submitted).state) == (False, State.SUBMITTED)
    assert factor(result(later)).dof == pytest.approx(2)

    update_study(user=analyst, study=entered, rows=rows([CLOSE], first_day=0), reason="Mistyped")
    assert (result(approved).outdated, result(submitted).state) == (True, State.DRAFT)


def test_the_second_of_two_editors_is_told(analyst, qa, version):
    entered = study(analyst, version, "duplicates", rows([PAIR]))
    update_study(user=qa, study=entered, edition=0, name="Theirs")
    with pytest.raises(Conflict, match="while you were editing"):
        update_study(user=analyst, study=entered, edition=0, name="Mine")
    assert version.method.studies.get().name == "Theirs"


def test_a_retired_study_stays_and_no_longer_counts(analyst, auditor, version):
    entered, run = study(analyst, version, "duplicates", rows([PAIR])), run_on(analyst, version)
    with pytest.raises(Forbidden):
        retire_study(user=auditor, study=entered, reason="Old")
    retire_study(user=analyst, study=entered, reason="Old")
    assert "Sampling duplicates" in result(run).problem
    retire_study(user=analyst, study=entered, reason="Needed", retired=False)
    assert not result(run).problem


@pytest.mark.parametrize(
    ("kind", "table", "details", "place"),
    [
        ("duplicates", [], {}, "rows"),
        ("duplicates", ["text"], {}, "rows.0"),
        ("duplicates", rows([PAIR, {"first": 1}]), {}, "rows.1.values.Al.second"),
        ("duplicates", rows([PAIR], "Pb"), {}, "rows.0.values.Pb"),
        ("duplicates", rows([PAIR]), {"unit": "furlongs"}, "unit"),
        ("blanks", rows([float("nan")]), {}, "rows.0.values.Al.result"),
        ("blanks", rows([1]), {"unit": "µg/g"}, "unit"),
        ("control", rows([1]), {}, "rows.0.date"),
        ("control", [rows([1])[0] | {"date": "03/04/25"}], {}, "rows.0.date"),
        ("replicates", rows([1]), {}, "rows.0.label"),
        ("recovery", rows([{"recovery": 98}]), {}, "spike_percent"),
        ("reference_material", rows([1]), {}, "material"),
        ("folklore", rows([1]), {}, "kind"),
    ],
)
def test_bad_data_are_refused_at_their_place(analyst, version, kind, table, details, place):
    with pytest.raises(Invalid) as refusal:
        study(analyst, version, kind, table, **details)
    assert refusal.value.place == place
    assert not version.method.studies.exists()


def test_results_that_cannot_be_compared_with_the_certificate_are_refused(analyst, version):
    crm = material(analyst, unit="µg/g")
    with pytest.raises(Invalid, match="µg/g"):
        study(analyst, version, "reference_material", rows([1, 2]), material=crm)


def test_the_figures_of_a_method(analyst, version):
    baseline(analyst, version)
    study(analyst, version, "reference_material", rows([9.0, 9.4]), material=material(analyst))
    tests = [{"result": x, "assigned": 50, "s_R": 9, "laboratories": 9} for x in (51, 52)]
    study(analyst, version, "proficiency", rows(tests))
    study(analyst, version, "blanks", rows([-2, 0, 2]), unit="µg/L", simulated=True)
    al, cu = validation_figures(version.method)
    found = [*al.precision, *al.on_materials, *al.in_proficiency_tests]
    assert [one.value for one in found] == pytest.approx([10, 92, 103])
    assert (al.lines[0].lod.value, al.lines[0].loq.value) == pytest.approx((0.006, 0.02))
    assert not cu.precision
    assert validation_table(version.method).rows[0] == [
        "Al",
        "10.0 (20 runs)",
        "92.0 (2 on CRM)",
        "103.0 (2 tests)",
        "0.0060 (3 blanks, simulated)",
        "0.020 (3 blanks, simulated)",
    ]
