import hashlib

import pytest

from budgets.importing.services import imports
from budgets.models import Sample, Upload
from budgets.runs.services.run_rows import DeterminationRow
from budgets.runs.services.runs import create_run, save_run
from labunc.accounts.models import Attachment
from labunc.errors import Conflict, Forbidden, Invalid
from tests.budgets.importing import DILUTED, budget, empty_run, imported, previewed
from tests.importers.simulated import as_csv, content_of, rows_of

TOP_DOWN = {"stated_percent": 4, "reference": "Control chart"}


@pytest.mark.parametrize(
    "file",
    [
        "masshunter.csv",
        "qtegra.csv",
        "winlab.csv",
        "syngistix.xlsx",
        "icp-expert.csv",
        "plain-long.csv",
    ],
)
def test_a_file_gives_budgets_and_is_kept(file, analyst):
    run = imported(analyst, empty_run(analyst, levels=[5, 10, 20]), file)
    sha256 = hashlib.sha256(content_of(file)).hexdigest()
    assert budget(run).value == pytest.approx(12.5, rel=2e-3)
    assert run.solutions.filter(kind="standard", left_out="").count() == 3
    assert run.files.get().sha256 == sha256
    assert sha256 in run.budgets.get(pk=budget(run).pk).document
    assert not Upload.objects.exists()


def test_a_preview_stores_nothing_in_the_run(analyst):
    run = empty_run(analyst)
    previewed(analyst, run, "masshunter.csv")
    assert not any(rows.exists() for rows in (run.solutions, Sample.objects, Attachment.objects))


@pytest.mark.parametrize("file", ["masshunter.csv", "qtegra-table.csv", "icp-expert.csv"])
def test_a_dilution_is_applied_once(file, analyst):
    run = imported(analyst, empty_run(analyst, **DILUTED), file, TOP_DOWN)
    assert budget(run).value == pytest.approx(125, rel=2e-3)


def test_a_factor_that_holds_the_portion_is_not_taken_for_a_dilution(analyst):
    content = content_of("icp-expert.csv").replace(b",1,1,10,", b",0.5,5,1,")
    seen = previewed(analyst, empty_run(analyst, **DILUTED), content)
    assert seen.plan.rows[-1].dilution is None
    assert "hold masses or volumes" in seen.plan.doubts[0]


def test_doubts_have_to_be_confirmed(analyst):
    seen = previewed(analyst, empty_run(analyst, levels=[5, 10, 20]), "masshunter.csv")
    assert "The method has no dilution" in seen.plan.doubts[0]
    with pytest.raises(Invalid, match="tick the box"):
        imports.import_upload(user=analyst, seen=seen)


def test_an_export_without_signals_takes_a_stated_figure(analyst):
    run = imported(analyst, empty_run(analyst), "qtegra-table.csv", TOP_DOWN)
    assert (budget(run).value, budget(run).u) == pytest.approx((12.5, 0.5))


def test_a_flag_gives_no_result(analyst):
    flagged = budget(imported(analyst, empty_run(analyst), "masshunter.csv"), "Water 2")
    assert flagged.value is None
    assert '"OR"' in flagged.problem


def test_net_signals_get_a_net_blank(analyst):
    run = imported(analyst, empty_run(analyst), "winlab.csv")
    assert run.solutions.get(kind="calibration_blank").readings["Cu"]["signals"] == [-9, 9]


def test_a_replicate_that_the_instrument_left_out_stays_out(analyst):
    content = content_of("winlab.csv").replace(b"12400,12600", b"12500,19000")
    run = imported(analyst, empty_run(analyst), content)
    assert run.determinations.first().readings["Cu"]["signals"] == [12500]


def test_repeated_names_are_determinations_unless_renamed(analyst):
    rows = rows_of("qtegra.csv")
    content = as_csv([*rows, rows[8], rows[8]])
    run = imported(analyst, empty_run(analyst), content, {"row.7.name": "Water 3"})
    found = run.determinations.values_list("sample__code", "number")
    assert list(found) == [("Water 1", 1), ("Water 1", 2), ("Water 3", 1)]


def test_readings_join_the_rows_that_wait_for_them_and_replace_earlier_ones(analyst):
    run = empty_run(analyst, **DILUTED)
    save_run(user=analyst, run=run, determinations=[DeterminationRow("Water 1", {"f.factor": 4})])
    for file in ("winlab.csv", "qtegra.csv"):
        run = imported(analyst, run, file)
        assert budget(run).value == pytest.approx(50, rel=2e-3)
    assert run.determinations.count() == 1
    assert run.solutions.filter(kind="standard").count() == 3


def test_the_same_file_twice_is_noticed(analyst):
    run = imported(analyst, empty_run(analyst), "qtegra.csv")
    other = empty_run(analyst, code="R-2")
    assert "imported into the run R-1" in previewed(analyst, other, "qtegra.csv").plan.doubts[0]
    with pytest.raises(Invalid, match="every reading twice"):
        imported(analyst, run, "qtegra.csv", {"earlier": "add"})


def test_the_choice_of_column_is_kept_for_the_method(analyst):
    run = imported(
        analyst, empty_run(analyst), "masshunter.csv", {"line.column.Cu": "66 Zn [ He ]"}
    )
    later = create_run(user=analyst, version=run.version, code="R-2", date=run.date)
    assert previewed(analyst, later, "masshunter.csv").plan.matched[0].column == "66 Zn [ He ]"


def test_a_refused_import_leaves_nothing(analyst):
    run = empty_run(analyst)
    with pytest.raises(Invalid, match="200 characters"):
        imported(analyst, run, "qtegra.csv", {"row.4.name": "x" * 201})
    assert not any(rows.exists() for rows in (run.solutions, run.imports, Attachment.objects))
    assert Upload.objects.get().corrections


def test_a_run_saved_meanwhile_is_not_overwritten(analyst, qa):
    run = empty_run(analyst)
    seen = previewed(analyst, run, "qtegra.csv")
    save_run(user=qa, run=run, determinations=[DeterminationRow("Soil")])
    with pytest.raises(Conflict):
        imports.import_upload(user=analyst, seen=seen)


def test_who_may_import(analyst, qa, auditor):
    run = empty_run(analyst)
    with pytest.raises(Forbidden):
        previewed(auditor, run, "qtegra.csv")
    with pytest.raises(Forbidden, match="Someone else"):
        imports.import_upload(user=qa, seen=previewed(analyst, run, "qtegra.csv"))


def test_a_sample_code_from_another_run_is_pointed_out(analyst):
    imported(analyst, empty_run(analyst), "qtegra.csv")
    (doubt,) = previewed(analyst, empty_run(analyst, code="R-2"), "winlab.csv").plan.doubts
    assert "Other runs have measured Water 1," in doubt
