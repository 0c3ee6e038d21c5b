import pytest

from budgets.importers import UnknownLayout, read_export
from budgets.importers.columns import Column, Role
from budgets.importers.mapping import ColumnMapping, Header
from labunc.errors import Invalid
from labunc.tables import read_sheets

HEADINGS = ("Vial", "Peak A", "Peak B")
NAME = Column(0, Role.NAME)
MAPPING = ColumnMapping("HPLC", HEADINGS, (NAME, Column(2, Role.SIGNAL, "Caffeine")))


@pytest.mark.parametrize(
    "content", [b"Vial,Peak A,Peak B\nTea,1,2\n", b"Friday\n\nPEAK B;vial;Peak A\n2;Tea;1\n"]
)
def test_a_mapping_follows_its_headings(content):
    kept = ColumnMapping.stored("HPLC", MAPPING.as_json())
    (tea,) = read_export(content, mappings=[kept]).solutions
    assert (tea.name, tea.readings["Caffeine"].signal) == ("Tea", 2)


def test_a_mapping_leaves_other_headers_alone():
    with pytest.raises(UnknownLayout):
        read_export(b"Vial,Peak A,Peak C\nTea,1,2\n", mappings=[MAPPING])


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ([Column(1, Role.SIGNAL, "A")], "names"),
        ([NAME], "signals or concentrations"),
        ([NAME, Column(1, Role.SIGNAL)], 'analyte of the column "Peak A"'),
        ([NAME, Column(1, Role.SIGNAL, "A"), Column(2, Role.SIGNAL, "A")], "same meaning"),
    ],
)
def test_an_incomplete_mapping_is_refused(columns, message):
    with pytest.raises(Invalid, match=message):
        ColumnMapping("HPLC", HEADINGS, tuple(columns))


def test_headings_that_repeat_go_by_the_row_above():
    content = b",Cu,Zn\nVial,Peak,Peak\nTea,1,2\n"
    headings = Header(read_sheets(content)[0], 1).headings
    mapping = ColumnMapping("AAS", headings, (NAME, Column(1, Role.SIGNAL, "Cu")))
    (tea,) = read_export(content.replace(b"Cu,Zn", b"Zn,Cu"), mappings=[mapping]).solutions
    assert tea.readings["Cu"].signal == 2
    with pytest.raises(UnknownLayout):
        read_export(content.replace(b"Cu", b"Pb"), mappings=[mapping])
