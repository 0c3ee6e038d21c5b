"""A table is read rightly or called unknown, and no column of numbers goes unmentioned."""

import pytest

from budgets.importers import Kind, UnknownLayout, read_export
from labunc.errors import Invalid
from tests.importers.simulated import as_csv, read, rows_of, solution


def readings(file, name):
    return solution(read(f"once_misread/{file}"), name).readings


@pytest.mark.parametrize(
    ("file", "name", "figure", "expected"),
    [
        ("compounds-over-columns.csv", "Tea", "signal", {"Caffeine": 80000, "Theobromine": 30000}),
        ("compounds-over-columns.csv", "Cal 4", "nominal", {"Caffeine": 10, "Theobromine": 40}),
        ("compound-blocks.txt", "Pond", "signal", {"Atrazine": 6000, "Simazine": 1500}),
        ("compound-blocks.txt", "Pond", "concentration", {"Atrazine": 3, "Simazine": 1.5}),
        ("compound-blocks.txt", "Cal 3", "nominal", {"Atrazine": 5, "Simazine": 5}),
        ("one-injection.txt", "orange-oil", "signal", {"Octanal": 52000, "Citral": 12400}),
        ("one-injection.txt", "orange-oil", "concentration", {"Octanal": 1.3}),
        ("area-and-response.csv", "Pond", "signal", {"Atrazine": 4800}),
        ("short-dilution-heading.csv", "Brine", "dilution", {"Cl": 50}),
        ("nominal-in-brackets.csv", "Standard 1", "concentration", {"63Cu (KED)": 10.312}),
        ("nominal-in-brackets.csv", "Standard 1", "nominal", {"63Cu (KED)": 10}),
    ],
)
def test_figures(file, name, figure, expected):
    found = readings(file, name)
    assert {analyte: getattr(found[analyte], figure) for analyte in expected} == expected


@pytest.mark.parametrize("ending", ["csv", "txt"])
def test_replicates_past_the_header(ending):
    (tap,) = readings(f"replicates-past-the-header.{ending}", "Tap").values()
    assert (tap.signal, tap.signal_replicates, tap.replicate_count) == (12520, (12490, 12550), 2)


def test_a_choice_between_quantities_is_told():
    assert '"Area" and "Response"' in read("once_misread/area-and-response.csv").warnings[0]


def test_a_standard_check_is_a_control():
    assert solution(read("once_misread/standard-check.csv"), "Standard check").kind is Kind.CONTROL


def test_an_empty_column_of_names_is_the_reason_given():
    with pytest.raises(Invalid, match='the column "Name" is empty'):
        read("once_misread/no-names.csv")


@pytest.mark.parametrize(
    "table",
    [
        "Name,Exp. Conc.,Area,IS Area\nTea,,80,20",
        "Name,Calc. Conc.,Ref.Ion Area\nOctanal,1.3,7",
        "Name,Result (mg/L),LOQ (mg/L)\nTap,1.3,0.1",
        ",,Day 1,Day 2\nName,Analyte,Area,Area\nTea,Caffeine,80,30",
        "Name,Cu,Zn,Cu,Zn\nTap,1,2,1000,2000",
        "Name,Analyte,Absorbance 254,Absorbance 280\nTap,DOC,0.2,0.1",
        "Name,Area,Cu signal,Zn signal\nTap,1,2,3",
        "Name,Conc.,Cu signal\nStd 1,1,1000\nTap,2.5,2500",
        "Name,Cu signal,Cu dilution\nTap,2500,10",
        "Name,Dilution,DF,Cu signal\nTap,2,5,2500",
        "Name,Element,Wavelength,Intensity\nTap,Cu,324.754,900\nTap,Cu,327.395,400",
        "Name\tAnalyte\tSignal\tReplicates\nTap\tCu\t12\t11\t13",
        "Counts\nName,Cu\nTap,900\nWell,400\nResults\nName,Cu\nTap,0.9\nWell,0.4",
    ],
)
def test_a_table_that_would_need_a_guess_is_unknown(table):
    with pytest.raises(UnknownLayout):
        read_export(table.encode())


@pytest.mark.parametrize(
    "heading", ["DF", "Dil.", "Dil factor", "Total Dil.", "Dilution (x)", "Verdünnungsfaktor"]
)
@pytest.mark.parametrize("factor", ["50", "50x"])
def test_headings_of_dilutions(heading, factor):
    export = read_export(f"Name,{heading},Cl Area\nBrine,{factor},3\n".encode())
    assert export.solutions[0].dilution == 50


@pytest.mark.parametrize("row", ["Tap,10.3 (9.9)", "Standard 1,10.3 (0.2)"])
def test_a_bracket_that_may_be_no_nominal_is_refused(row):
    with pytest.raises(Invalid, match="Row 2, column B"):
        read_export(f"Name,Cu (µg/L)\n{row}\n".encode())


def test_statistics_beside_an_analyte_are_no_analytes():
    export = read_export(b"Name,Cu,Cu SD,Cu LOD,V\n,mg/L,mg/L,mg/L,mg/L\nTap,1.3,0.1,0.01,2\n")
    assert [(r.analyte, r.unit) for r in export.solutions[0].readings.values()] == [
        ("Cu", "mg/L"),
        ("V", "mg/L"),
    ]
    assert '"Cu SD", "Cu LOD"' in export.warnings[0]


def test_a_long_table_may_give_each_compound_its_internal_standard():
    export = read_export(b"Name,Compound,Area,ISTD,IS Area\nTea,Caffeine,48,Caffeine-d9,160\n")
    assert export.analytes[0].internal_standard == "Caffeine-d9"
    assert export.solutions[0].readings["Caffeine-d9"].signal == 160


@pytest.mark.parametrize(
    ("name", "heading"),
    [
        ("masshunter.csv", "Total Dil."),
        ("masshunter-quant.csv", "Dil."),
        ("qtegra-table.csv", "Dilution Factor"),
        ("winlab.csv", "Int (Corr)1"),
        ("elan.csv", "Conc. Mean"),
        ("icp-expert.csv", "Dilution"),
        ("vista.csv", "Act Vol"),
        ("targetlynx.csv", "IS Area"),
        ("labsolutions.csv", "ISTD Area"),
        ("labsolutions-ascii.csv", "Conc."),
        ("chromeleon.csv", "Amount"),
        ("plain-long.csv", "Nominal"),
    ],
)
def test_every_layout_names_a_column_of_numbers_that_it_skips(name, heading):
    rows = [["Other" if cell == heading else cell for cell in row] for row in rows_of(name)]
    assert 'Column "Other"' in [skipped.place for skipped in read_export(as_csv(rows)).skipped]
