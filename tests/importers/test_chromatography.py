"""The chromatography layouts, on a simulated run (see files/README.md)."""

import datetime as dt

import pytest

from budgets.importers import Kind, read_export
from labunc.errors import Invalid
from tests.importers.simulated import content_of, read, solution

LAYOUTS = {
    "masshunter-quant.csv": ("Agilent MassHunter Quantitative", "Caffeine-d9 (ISTD)"),
    "targetlynx.csv": ("Waters TargetLynx", "Caffeine-d9"),
    "labsolutions.csv": ("Shimadzu LabSolutions", "Caffeine-d9"),
    "labsolutions-ascii.csv": ("Shimadzu LabSolutions, ASCII", "Caffeine-d9"),
    "chromeleon.csv": ("Thermo Chromeleon", ""),
}


def changed(name, old, new):
    assert old.encode() in content_of(name)
    return read_export(content_of(name).replace(old.encode(), new.encode()))


@pytest.mark.parametrize("name", LAYOUTS)
def test_the_same_run_in_every_layout(name):
    export = read(name)
    analytes = [a for a in export.analytes if not a.is_internal_standard]
    tea, tap = (solution(export, sample).readings for sample in ("Tea", "Tap"))
    assert (export.layout, analytes[0].internal_standard) == LAYOUTS[name]
    assert [a.name for a in analytes] == ["Caffeine", "Theobromine"]
    assert [s.kind for s in export.solutions] == [*["standard"] * 4, "control", *["sample"] * 2]
    assert (tea["Caffeine"].signal, tea["Caffeine"].measured, tea["Caffeine"].flag) == (4800, 3, "")
    assert (tea["Theobromine"].signal, tap["Caffeine"].has_figure) == (2400, False)
    assert export.date == dt.date(2025, 4, 23)
    if analytes[0].internal_standard:
        assert [tea[a.internal_standard].signal for a in analytes] == [16000, 8000]


@pytest.mark.parametrize("name", ["masshunter-quant.csv", "targetlynx.csv", "labsolutions.csv"])
def test_standards_and_controls_have_their_nominals(name):
    export = read(name)
    nominals = [s.readings["Theobromine"].nominal for s in export.solutions]
    assert nominals == [2, 4, 10, 20, 8, None, None]
    assert solution(export, "QC mid").readings["Caffeine"].nominal_unit.lower() == "ng/ml"


def test_an_internal_standards_nominal_makes_no_standard():
    assert solution(changed("targetlynx.csv", "Type", "Vial"), "Tea").kind is Kind.SAMPLE


def test_masshunter_gives_the_dilution():
    tea = solution(read("masshunter-quant.csv"), "Tea")
    assert (tea.dilution, tea.readings["Caffeine"].concentration) == (10, 30)


def test_masshunter_may_have_its_compounds_down():
    content = b"Compound Method,Tea,,Tap,\nName,RT,Area,RT,Area\nCaffeine,4.2,48,4.2,7"
    found = [(s.name, s.readings["Caffeine"].signal) for s in read_export(content).solutions]
    assert found == [("Tea", 48), ("Tap", 7)]


def test_a_group_that_lost_its_name_is_noticed():
    with pytest.raises(Invalid, match='comes twice under "Theobromine"'):
        changed("masshunter-quant.csv", "Theobromine-d6 (ISTD) Results", "")


def test_targetlynx_may_have_a_block_per_injection():
    block = "Sample Name: {} Sample ID:\n,Name,Area,Primary Flags,Factor1\n1,Caffeine,{},{},{}\n"
    content = block.format("Tea", 48, "MM", 5) + block.format("Tap", 7, "bbX", 0)
    readings = {s.name: s.readings["Caffeine"] for s in read_export(content.encode()).solutions}
    found = {name: (r.signal, r.flag, r.dilution) for name, r in readings.items()}
    assert found == {"Tea": (48, "", 5), "Tap": (7, "excluded", None)}


def test_chromeleon_6_has_the_channel_last():
    content = (
        "Sample\tSample Name\tAmount\tAmount\nNo.\t\tmg/L\tmg/L\n"
        "\t\tFluoride\tChloride\n\t\tECD_1\tECD_1\n1\tTap\t0,21\t14,5\n"
    )
    readings = read_export(content.encode()).solutions[0].readings.values()
    found = [(r.analyte, r.concentration, r.unit) for r in readings]
    assert found == [("Fluoride", 0.21, "mg/L"), ("Chloride", 14.5, "mg/L")]


def test_chromeleon_tables_may_stand_below_one_another():
    table = "No.,Injection Name,{}\n,,{}\n,,CD_1\n,,Chloride\n1,Tap,{}\n\n"
    tables = [("Height", "µS", 9), ("Area", "µS*min", 0.6), ("Amount", "mg/L", 2.4)]
    (tap,) = read_export("".join(table.format(*one) for one in tables).encode()).solutions
    assert (tap.readings["Chloride"].signal, tap.readings["Chloride"].measured) == (0.6, 2.4)


def test_chromeleon_tables_side_by_side_must_agree():
    with pytest.raises(Invalid, match="Row 12: the tables side by side"):
        changed("chromeleon.csv", ",,6,Tea", ",,6,Coffee")


def test_a_block_that_lost_its_title_is_noticed():
    with pytest.raises(Invalid, match="another table starts here"):
        changed("targetlynx.csv", "Compound 3:  Theobromine", "")


def test_an_internal_standard_that_only_the_response_shows_is_told():
    assert 'export "IS Area"' in changed("targetlynx.csv", "IS Area", "Noise").warnings[0]


def test_a_compound_is_no_element():
    assert changed("chromeleon.csv", "Caffeine", "N-methylaniline").analytes[0].element == ""
