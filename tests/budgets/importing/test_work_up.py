"""What a first import makes of a file, through the code of `labunc work-up`."""

import json
import os
import subprocess
import sys

import pytest

from budgets.importers import read_export
from budgets.importing.plan.solution_names import amounts_in, dilution_in
from budgets.importing.work_up.report import work_up
from labunc.cli import main
from labunc.errors import Invalid
from tests.budgets.importing.exports import (
    LEVELS,
    calibration,
    codes,
    export,
    solution,
    values,
    worked_up,
)
from tests.cases import ROOT
from tests.importers.real import read_real

WATER = solution("Water", Cu=20)


def near(value):
    return pytest.approx(value, rel=0.02)


def test_the_command_gives_the_agreed_json_and_touches_no_laboratory(tmp_path):
    file = tmp_path / "run.csv"
    file.write_bytes(export(calibration(), WATER, solution("CCV", "control", nominal=50, Cu=33)))
    elsewhere = {"LABUNC_HOME": str(tmp_path / "home"), "DATABASE_URL": "not a database"}
    command = [sys.executable, ROOT / "manage.py", "work-up", file, "--json"]
    done = subprocess.run(command, capture_output=True, check=True, env=os.environ | elsewhere)
    answer = json.loads(done.stdout)
    assert list(tmp_path.iterdir()) == [file]
    assert list(answer) == ["date", "lines", "findings", "results"]
    assert answer["lines"][0]["standards"] == [f"Std {n}" for n in range(1, 6)]
    assert [(one["code"], one["solutions"]) for one in answer["findings"]] == [
        ("check-failed", ["CCV"]),
        ("source-missing", []),
    ]
    (result,) = answer["results"]
    assert (result["value"], result["unit"], result["usable"]) == (near(20), "µg/L", False)


@pytest.mark.parametrize(
    ("standards", "flags", "said"),
    [
        (calibration(stated=False), [], "--standards FILE"),
        (calibration([50]), [], "--calibration-u"),
        (calibration(), ["--stock-u", "2"], "0.005 is 0.5 %"),
        (calibration(), ["--stock-u", "nan"], "--stock-u"),
        (calibration(), ["--unit", "furlongs per"], "--unit"),
        (calibration(), ["--standards", "absent.csv"], "cannot be read"),
    ],
)
def test_a_refusal_names_the_flag_that_answers_it(standards, flags, said, tmp_path, capsys):
    (tmp_path / "run.csv").write_bytes(export(standards, WATER))
    assert main(["work-up", str(tmp_path / "run.csv"), *flags]) == 1
    out, error = capsys.readouterr()
    assert (out, said in error) == ("", True)


def test_without_json_the_verdict_comes_first(tmp_path, capsys):
    (tmp_path / "run.csv").write_bytes(export(calibration(), WATER, solution("Rain", Cu=0)))
    assert main(["work-up", str(tmp_path / "run.csv"), "--stock-u", "0"]) == 0
    _, verdict, *_, water, rain = capsys.readouterr().out.splitlines()
    assert verdict == "No result is held back. Of 2: 1 usable, 1 below the LOQ."
    assert "±" in water
    assert "< 0.0" in rain


def test_the_stated_figures_reach_the_budget():
    (result,) = worked_up(calibration([50]), WATER, stock_u=0.04, calibration_u=0.03).results
    assert result["u"] == near(20 * 0.05)


def test_a_stated_figure_serves_only_lines_that_show_none_and_sinks_no_other():
    rows = (
        calibration(),
        solution("Zn std", "standard", nominal=50, Zn=50),
        solution("W", Cu=9, Zn=9),
    )
    without, stated = worked_up(*rows), worked_up(*rows, calibration_u=0.1)
    assert values(without) == {("W", "Cu"): near(9), ("W", "Zn"): None}
    assert codes(without) == ["no-result"]
    assert stated.results[0] == without.results[0]


def test_a_recalibration_serves_the_samples_after_it():
    found = worked_up(
        calibration(), WATER, calibration(gain=0.7), solution("Later", gain=0.7, Cu=30)
    )
    assert values(found) == {("Water", "Cu"): near(20), ("Later", "Cu"): near(30)}
    assert not found.findings


def test_standards_that_are_read_again_after_a_failed_check_replace_the_first():
    failed = solution("ICV", "control", nominal=50, gain=0.7, Cu=50)
    found = worked_up(calibration(), failed, calibration(gain=0.7), solution("W", gain=0.7, Cu=30))
    assert (values(found), found.findings) == ({("W", "Cu"): near(30)}, [])


def test_standards_of_other_elements_are_no_recalibration():
    majors = calibration([100, 200, 500], name="Major {}", analytes=["Ca"], Cu=0)
    first, second = solution("A", Cu=20, Ca=150), solution("B", Cu=30, Ca=300)
    found = worked_up(calibration(Ca=0), first, majors, second)
    assert list(values(found).values()) == near([20, 150, 30, 300])
    assert [len(line["standards"]) for line in found.lines] == [5, 3]


def test_higher_standards_later_on_extend_the_range():
    high = calibration([200, 500], name="High {}")
    found = worked_up(calibration(), solution("A", Cu=300), high, solution("B", Cu=2))
    assert [(one["value"], one["findings"]) for one in found.results] == [
        (near(300), []),
        (near(2), []),
    ]


@pytest.mark.parametrize("name", ["STD{1}", "Cal {1} ppb", "{1}", "Std {0} ({1} µg/L)"])
def test_nominals_are_read_from_names(name):
    found = worked_up(calibration([0.05, 0.5, 5, 50], name=name, stated=False), WATER)
    assert values(found) == {("Water", "Cu"): near(20)}
    assert "unconfirmed" in codes(found)


def test_numbers_that_count_the_standards_are_no_nominals():
    with pytest.raises(Invalid, match="What do the standards hold"):
        worked_up(calibration([20, 40, 60, 80], stated=False), WATER)


def two_figures(pairs):
    return [
        *solution("Blank", "blank", Cu=0, Ca=0),
        *(r for a, b in pairs for r in solution(f"{a} ppb / {b} ppb", "standard", Cu=a, Ca=b)),
    ]


def test_the_signals_tell_which_figure_of_a_name_is_the_lines():
    standards = two_figures([(1, 100), (5, 250), (10, 500), (50, 1000)])
    assert list(values(worked_up(standards, solution("W", Cu=7, Ca=700))).values()) == near(
        [7, 700]
    )


def test_figures_that_the_signals_cannot_tell_apart_are_asked_for():
    with pytest.raises(Invalid, match="What do the standards hold"):
        worked_up(two_figures([(1, 100), (5, 500), (10, 1000)]), solution("W", Cu=7, Ca=700))


def test_a_mixture_that_lacks_the_analyte_gives_it_no_nominal():
    trace = calibration(name="Trace {1} ppb", stated=False, Ca=0)
    major = calibration([100, 200, 500], name="Major {1} ppb", stated=False, analytes=["Ca"], Cu=0)
    found = worked_up(trace, major, solution("W", Cu=20, Ca=150))
    assert list(values(found).values()) == near([20, 150])


def test_a_tables_nominals_are_converted_to_the_files_unit():
    table = "Level,Cu (mg/L)\n" + "".join(f"{n},{x / 1000}\n" for n, x in enumerate(LEVELS, 1))
    (result,) = worked_up(calibration(stated=False), WATER, table=table.encode()).results
    assert (result["value"], result["unit"]) == (near(20), "µg/L")
    with pytest.raises(Invalid, match="names none of the file's standards"):
        worked_up(calibration(), WATER, table=b"Name,Nominal\nOther,5\n")


@pytest.mark.parametrize(
    ("name", "fails"), [("Std 4", True), ("QC 50 ppb", True), ("QC50", True), ("CCV 1", False)]
)
def test_a_check_takes_its_nominal_from_its_name_or_its_standard(name, fails):
    found = worked_up(calibration(), WATER, solution(name, "control", Cu=35 if fails else 1.3))
    assert ("check-failed" in codes(found)) == fails


def test_a_spike_is_judged_against_its_sample():
    spike = solution("Water MS", "control", nominal=30, Cu=20 + 0.5 * 30)
    found = worked_up(calibration(), WATER, spike, solution("Other", Cu=20))
    assert [one["usable"] for one in found.results] == [False, True]
    assert codes(found) == ["spike-failed"]


def test_dilutions_in_names_are_one_sample():
    rows = solution("S1", Cu=400, Zn=8), solution("S1 x10", Cu=40, Zn=0.8)
    found = worked_up(calibration(analytes=["Cu", "Zn"]), *rows)
    assert [(one["sample"], one["value"], one["solutions"]) for one in found.results] == [
        ("S1", near(400), ["S1 x10"]),
        ("S1", near(8), ["S1"]),
    ]


def test_the_files_factor_is_not_applied_again_for_the_name():
    rows = (
        solution("S1 x10", dilution=10, Cu=40),
        solution("S2", dilution={"Cu": 2, "Zn": 5}, Cu=9, Zn=9),
    )
    found = worked_up(calibration(analytes=["Cu", "Zn"]), *rows)
    assert values(found) == near({("S1", "Cu"): 400, ("S2", "Cu"): 18, ("S2", "Zn"): 45})


@pytest.mark.parametrize(
    ("name", "split"),
    [
        ("S1_D1:4", ("S1", 4)),
        ("Well 3 10x", ("Well 3", 10)),
        ("Well 3 (1:20)", ("Well 3", 20)),
        ("A-7 DF50", ("A-7", 50)),
        *((name, None) for name in ("Plot 3x10", "Box 10", "x10", "Tank 1/11", "Tap 11:30")),
        *((name, None) for name in ("Mix10", "Lake 1:05", "Core X")),
    ],
)
def test_a_dilution_in_a_name(name, split):
    assert dilution_in(name) == split


@pytest.mark.parametrize(
    ("name", "amounts"),
    [
        ("STD0.05", [(0.05, "")]),
        ("1/100 PPB", [(1, "ppb"), (100, "ppb")]),
        ("5 ppm in 2% HNO3", [(5, "ppm")]),
        ("USP 1-4", []),
        ("200.7 CCV", []),
    ],
)
def test_amounts_in_a_name(name, amounts):
    assert amounts_in(name) == amounts


def test_a_sound_internal_standard_corrects_and_is_judged():
    rows = solution("Low", gain=0.8, Cu=20, In=50), solution("Lost", gain=0.4, Cu=20, In=50)
    found = worked_up(calibration(In=50), *rows)
    assert [(one["value"], one["usable"]) for one in found.results] == [
        (near(20), True),
        (near(20), False),
    ]


def test_an_internal_standard_that_the_standards_themselves_hold_is_not_used():
    standards = [
        solution(f"Std {x}", "standard", nominal={"Cu": x}, Cu=x, In=20 + x) for x in LEVELS
    ]
    found = worked_up(*standards, solution("W", Cu=60, In=20))
    assert values(found) == {("W", "Cu"): near(60)}
    assert '"In (ISTD)" is not used' in found.findings[0]["message"]


def test_lines_in_other_units_are_converted_or_named():
    analytes, units = ["Cu", "Zn", "Ca", "Na"], {"Ca": "mg/L", "Na": "mmol/L"}
    rows = calibration(analytes=analytes), solution("W", **dict.fromkeys(analytes, 20))
    found = worked_up(*rows, units=units)
    assert list(values(found).values()) == near([20, 20, 20_000])
    assert "no results for Na" in found.findings[0]["message"]
    assert values(worked_up(*rows, units=units, unit="mmol/L")) == {("W", "Na"): near(20)}


def test_more_lines_than_a_method_holds_are_refused():
    with pytest.raises(Invalid, match="201 lines"):
        worked_up(solution("W", **{f"Peak {n}": 1 for n in range(201)}))


def test_a_factor_that_a_real_file_does_not_show_is_a_finding():
    found = work_up(read_real("thermo-qtegra/icap-q-usp-cr-raw-and-survey.csv"), "run")
    assert any("a multiple of ours" in one["message"] for one in found.findings)


def test_a_falling_line_of_a_real_file_gives_no_usable_result():
    found = work_up(read_real("perkinelmer-syngistix/nexion350x-rock-digests.xlsx"), "run")
    assert {one["usable"] for one in found.results if one["analyte"] == "Se 80"} == {False}


def test_an_unmarked_internal_standard_of_a_real_file_gives_no_results():
    found = work_up(read_real("perkinelmer-winlab/five-replicates-demo.csv"), "run")
    assert "Sc 361.383" not in [line["analyte"] for line in found.lines]


def test_carry_over_into_a_check_of_another_element_fails_nothing():
    checks = [solution("QC", "control", Cu=x) for x in (0.2, 0.4)]
    lines = export(calibration([50]), *checks, WATER).decode().splitlines()
    single = "\n".join(line.rpartition(",")[0] for line in lines).encode()  # no replicates
    found = work_up(read_export(single), "run", stock_u=0, calibration_u=0.03)
    assert (found.lines[0]["loq"], codes(found)) == (None, [])
