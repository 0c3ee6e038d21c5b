"""Each layout, on a simulated run whose figures are known (see files/README.md)."""

import pytest

from budgets.importers import Kind, read_export
from budgets.importers.layouts.plain import template_csv
from tests.importers.simulated import as_csv, content_of, copper, read, rows_of, solution


@pytest.mark.parametrize(
    ("name", "layout", "standards", "signal", "reported"),
    [
        ("masshunter.csv", "Agilent MassHunter", 4, 12600, 125),
        ("qtegra.csv", "Thermo Qtegra", 3, 12600, 12.5),
        ("qtegra-table.csv", "Thermo Qtegra table", 3, None, 125),
        ("winlab.csv", "PerkinElmer WinLab", 3, 12500, 12.5),
        ("elan.csv", "PerkinElmer ELAN", 1, 12600, 12.5),
        ("syngistix.xlsx", "PerkinElmer Syngistix", 3, 12500, 12.5),
        ("icp-expert.csv", "Agilent ICP Expert", 3, 12600, 125),
        ("icp-expert-wide.csv", "Agilent ICP Expert, wide", 3, 12600, 12.5),
        ("vista.csv", "Varian Vista", 3, 12600, 125),
        ("plain-long.csv", "Plain long table", 3, 12600, 12.5),
        ("plain-wide.csv", "Plain wide table", 3, 12600, 12.5),
    ],
)
def test_the_same_run_in_every_layout(name, layout, standards, signal, reported):
    export = read(name)
    kinds = [s.kind for s in export.solutions]
    water = copper(export, "Water 1")
    assert export.layout == layout
    assert (kinds.count(Kind.BLANK), kinds.count(Kind.STANDARD)) == (1, standards)
    assert solution(export, "Water 1").kind is Kind.SAMPLE
    assert (water.signal, water.concentration, water.measured) == (signal, reported, 12.5)


@pytest.mark.parametrize(
    ("name", "flag"),
    [
        ("masshunter.csv", "OR"),
        ("winlab.csv", "Saturated"),
        ("syngistix.xlsx", "S"),
        ("icp-expert-wide.csv", "Uncal ####"),
        ("plain-long.csv", "OR"),
    ],
)
def test_a_flag_is_no_figure(name, flag):
    water = copper(read(name), "Water 2")
    assert (water.signal, water.concentration, water.flag) == (None, None, flag)


def test_a_flag_may_share_its_cell_or_stand_beside_a_signal():
    assert copper(read("icp-expert-wide.csv"), "Water 1").flag == "!"
    zinc = solution(read("masshunter.csv"), "Water 1").readings["66 Zn [ He ]"]
    assert (zinc.signal, zinc.concentration, zinc.flag) == (45, None, "<0.000")


@pytest.mark.parametrize(
    "name", ["masshunter.csv", "qtegra.csv", "qtegra-table.csv", "elan.csv", "icp-expert-wide.csv"]
)
def test_internal_standards_are_told_from_analytes(name):
    assert [a.element for a in read(name).analytes if a.is_internal_standard] in (["Rh"], ["Y"])


@pytest.mark.parametrize("words", [("TRUE", "FALSE"), ("WAHR", "FALSCH"), ("Vrai", "Faux")])
def test_masshunter_rejects_rows_in_any_language(words):
    text = content_of("masshunter.csv").decode().replace("TRUE", words[0])
    export = read_export(text.replace("FALSE", words[1]).encode())
    assert [s.place for s in export.solutions if s.rejected] == ["Row 5"]


def test_masshunter_concentrations_of_standards_are_not_nominals():
    assert copper(read("masshunter.csv"), "5 ppb").nominal is None


def test_qtegra_standards_recur_as_checks_and_the_survey_is_left():
    export = read("qtegra.csv")
    assert [solution(export, "10ppb", n).kind for n in (1, 2)] == [Kind.STANDARD, Kind.CONTROL]
    assert [skipped.place for skipped in export.skipped] == ['Block "Raw.Survey.Average"']


def test_qtegra_sample_list_columns_are_found_by_their_headings():
    rows = rows_of("qtegra.csv")
    listed = [["SampleList", "iCAP"], ["SampleId", "ExtCal"], ["", "Dilution Factor"], ["", ""]]
    listed += [["id", "5" if row[1] == "Water 1" else "1"] for row in rows[4:]]
    rows[1][1] = "Label"
    export = read_export(as_csv([a + b for a, b in zip(listed, rows, strict=True)], "\t"))
    assert copper(export, "Water 1").measured == 2.5


def test_winlab_nominals_are_in_brackets_and_its_signals_net():
    export = read("winlab.csv")
    assert [copper(export, name).nominal for name in ("Low", "High", "Water 1")] == [5, 20, None]
    assert copper(export, "Low").signal_replicates == (5000, 5040)
    assert export.net_signals


def test_syngistix_sheets_join_by_solution_and_their_rsds_are_fractions():
    assert copper(read("syngistix.xlsx"), "Water 1").rsd_percent == pytest.approx(0.9)


def test_icp_expert_takes_an_empty_nominal_as_absent():
    readings = solution(read("icp-expert.csv"), "Standard 1").readings
    assert [reading.nominal for reading in readings.values()] == [5, None]


def test_a_long_table_may_be_sorted_by_analyte():
    rows = rows_of("icp-expert.csv")
    export = read_export(as_csv(rows[:3] + sorted(rows[3:], key=lambda row: row[2])))
    assert [s.readings for s in export.solutions] == [
        s.readings for s in read("icp-expert.csv").solutions
    ]


def test_numbered_rows_are_replicates_and_unnumbered_ones_are_solutions():
    numbered = read_export(b"Sample,Replicate,Cu (cps)\nA,1,10\nA,2,12\nB,1,5\nA,1,7\n")
    assert [s.readings["Cu"].signal_replicates for s in numbered.solutions] == [
        (10, 12),
        (5,),
        (7,),
    ]
    assert len(read_export(b"Sample,Cu (cps)\nA,10\nA,12\n").solutions) == 2


def test_bare_columns_are_read_with_a_warning():
    export = read_export(b"Sample,Nominal,Cu\nS1,5,5120\nWater,,12600\n")
    assert copper(export, "Water").signal == 12600
    assert "were read as signals" in export.warnings[0]


def test_numbered_samples_are_standards_only_if_their_signals_follow_the_numbers():
    def kinds(signals):
        rows = [
            ("Name", "Cu (cps)"),
            ("Blank", 1),
            *((f"A{i}", y) for i, y in enumerate(signals, 1)),
        ]
        return {s.kind for s in read_export(as_csv(rows)).solutions[1:]}

    assert kinds([101, 199, 302, 400]) == {Kind.STANDARD}
    assert kinds([101, 420, 97, 250]) == {Kind.SAMPLE}


@pytest.mark.parametrize("shape", ["long", "wide"])
def test_the_templates_are_read(shape):
    export = read_export(template_csv(shape))
    assert export.layout == f"Plain {shape} table"
    assert copper(export, "Standard 3").nominal == 50
    assert not export.skipped


def test_a_name_with_another_dash_is_the_same_solution():
    table = "Name,Analyte,Concentration\nS-1,Cu,1.5\nS–1,Zn,2.5\nS-1,Pb,3.5\nS-2,Cu,4.5\n"
    solutions = read_export(table.encode()).solutions
    assert [(one.name, len(one.readings)) for one in solutions] == [("S-1", 3), ("S-2", 1)]
