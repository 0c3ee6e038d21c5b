"""Real chromatography exports, from the file to the verdict on the batch."""

from dataclasses import replace

from budgets.importing.services import imports
from budgets.importing.work_up.report import work_up
from tests.cases import export
from tests.importers.real import read_real

STEROIDS = "agilent-masshunter-quant/steroids-areas.csv"


def test_each_compound_is_divided_by_its_own_internal_standard(analyst):
    upload = imports.upload_file(
        user=analyst, run=None, name="steroids.csv", content=export(STEROIDS).read_bytes()
    )
    plan = imports.preview(user=analyst, upload=upload).plan
    assert {match.line.name: match.internal_standard for match in plan.matches} == {
        "Corticosterone": "Corticosterone 13C3 (ISTD)",
        "Aldosterone": "Aldosterone D4 (ISTD)",
        "Cortisone": "Cortisone 13C3 (ISTD)",
        "Cortisol": "Cortisol D4 (ISTD)",
    }
    assert any("Aldosterone in InstBLK" in doubt for doubt in plan.doubts)


def test_blanks_without_an_internal_standard_neither_fail_nor_set_the_loq():
    file = read_real(STEROIDS)
    found = work_up(file, "steroids")
    codes = {one["code"] for one in found.findings}
    assert {"check-failed", "internal-standard"} <= codes
    assert "blank-high" not in codes
    others = [one for one in file.solutions if one.name not in ("SBLK1", "SBLK2", "InstBLK")]
    assert found.lines == work_up(replace(file, solutions=tuple(others)), "steroids").lines


def test_a_dilution_that_finds_what_the_undiluted_sample_lacks_holds_it_back():
    found = work_up(read_real("thermo-chromeleon/anions-summary.xlsx"), "anions")
    (sulfate,) = (
        r for r in found.results if (r["sample"], r["analyte"]) == ("S210826h", "Sulfate")
    )
    assert "dilutions-disagree" in sulfate["findings"]
    assert not sulfate["usable"]
