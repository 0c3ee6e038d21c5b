import pytest

from budgets.importers import read_export
from budgets.importers.standards_table import read_standards
from labunc.errors import Invalid

COPPER, ZINC = "63 Cu [ He ]", "Zn 213.857"


@pytest.mark.parametrize(
    "table",
    [
        "Name,Cu (µg/L),Zn (µg/L)\nStd 1,1,\nStd 2,2.5,20",
        "Level;Cu;Zn;Unit\n1;1;;µg/L\n2;2,5;20;µg/L",
        "Level,Cu,Zn\n,µg/L,µg/L\n1,0,0\n2,1,\n3,2.5,20",
        "3 April\n\nstandard,63Cu,65Cu,Zn nominal\nSTD01,1 µg/L,7,-\nSTD02,2.5 µg/L,8,20",
        "Element,Unit,Std 1,Std 2\nCu,µg/L,1,2.5\nZn,µg/L,,20",
        ",Std 1,Std 2\nCu (µg/L),1,2.5\nZn (µg/L),,20",
        "Name,1,2\nCu µg/L,1,2.5\nZn µg/L,,20",
        ",Cu [µg/L],Zn [µg/L]\nStd 1,1,\nStd 2,2.5,20",
        "Name,Analyte,Nominal,Unit\nStd 1,Cu,1,µg/L\nStd 1,Zn,,\nStd 2,Cu,2.5,µg/L\nStd 2,Zn,20,",
        "Level,Element,Conc. (µg/L)\n1,Cu,1\n1,Zn,\n2,Cu,2.5\n2,Zn,20",
    ],
)
def test_every_shape_says_the_same(table):
    standards = read_standards(table.encode())
    found = [standards.find(f"Std {n}", n, analyte) for n in (1, 2) for analyte in (COPPER, ZINC)]
    assert [nominal.value for nominal in found] == [1, None, 2.5, 20]
    assert found[0].unit == "µg/L"
    assert standards.find("Std 1", 1, "208 Pb") is None
    assert standards.find("Water 1", None, COPPER) is None


def test_one_column_serves_all_analytes_and_a_name_goes_before_a_place():
    standards = read_standards(b"name,level,nominal\nStd 0.1,1,0.1\nStd 1,2,1\n")
    assert standards.find("STD 1", 1, "Caffeine").value == 1
    assert standards.find("Low", 1, ZINC).value == 0.1


def test_compounds_may_run_down():
    standards = read_standards(b",CalA,CalB\nchloride,1,2\nsulfate,3,4\n")
    assert standards.find("CalB", 2, "Chloride").value == 2


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("Name,Cu\nStd 1,ten", 'row 2, column B: "ten"'),
        ("Name,Cu\nStd 1,-1", "zero or more"),
        ("Cu,Zn\n1,2\n3,4", "not understood"),
        ("Name,Cu\n", "not understood"),
        ("Name,Cu\nStd 1,1\nStd 1,2", "more than one"),
    ],
)
def test_bad_tables_are_refused(table, message):
    with pytest.raises(Invalid, match=message):
        read_standards(table.encode()).find("Std 1", 1, COPPER)


def test_remarks_groups_and_totals_are_no_nominals():
    table = b"Standards,Metals,\nName,Cu,Made by\nStd 1,1,AB\nStd 2,2,AB\nTotal,3,\n"
    assert [nominal.value for nominal in read_standards(table).nominals] == [1, 2]


def test_names_that_are_concentrations_are_no_levels():
    assert read_standards(b"Name,Cu\n2,2.01\n5,5.02\n").find("High", 2, COPPER) is None


@pytest.mark.parametrize(
    ("standards", "nominals"),
    [
        ("Top,3\nLow,1", [20, 1]),  # by the file's levels
        ("Std 3,\nStd 1,", [20, 1]),  # by their names
        ("Low,2\nMid,3\nTop,4", [1, 5, 20]),  # in order, since the table has no level 4
    ],
)
def test_standards_need_not_be_in_rising_order(standards, nominals):
    rows = "".join(f"{row},standard,7\n" for row in standards.split("\n"))
    solutions = read_export(f"Name,Level,Kind,Cu (cps)\n{rows}".encode()).solutions
    table = read_standards(b"Level,Nominal\n1,1\n2,5\n3,20\n")
    places = zip(solutions, table.places(solutions), strict=True)
    assert [table.find(s.name, place, "Cu").value for s, place in places] == nominals
