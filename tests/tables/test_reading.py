import contextlib
import io
import zipfile

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from labunc.errors import Invalid
from labunc.tables import Ambiguous, Answers, limits, read_sheets
from tests.importers.simulated import as_csv, content_of

ROWS = [["Name", "Unit", "Value"], ["Café; a, b", "µg/L", "1,5"]]


def workbook(cells):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet("Data")
        for place, value in cells.items():
            sheet.write(place, value)
    return content.getvalue()


def repacked(content, member, old, new):
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(packed, "w") as target:
        for name in source.namelist():
            data = source.read(name)
            target.writestr(name, data.replace(old, new) if name == member else data)
    return packed.getvalue()


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_and_separators(encoding, separator):
    assert read_sheets(as_csv(ROWS, separator, encoding))[0].rows == ROWS


def test_a_code_page_is_assumed_aloud_and_can_be_named():
    content = "Name;Value\nПроба;1\n".encode("cp1251")
    assert "cp1252" in read_sheets(content)[0].notes[0]
    assert read_sheets(content, answers=Answers(encoding="cp1251"))[0].text(1, 0) == "Проба"


@pytest.mark.parametrize(
    "content",
    [b"a;b\r1,5;2,5\r", b"sep=;\na;b\n1,5;2,5\n", b"One, two, three\n\na\tb\n1,5\t2,5\n\x1a"],
)
def test_decimal_commas_do_not_part_cells(content):
    assert read_sheets(content)[0].rows[-1] == ["1,5", "2,5"]


def test_a_column_goes_by_its_own_evidence_then_by_the_sheet():
    (sheet,) = read_sheets(b"1,234;1,234;1,234\n0,5;1,000.5;7\n")
    assert [sheet.number(0, 0), sheet.number(0, 1)] == [1.234, 1234]
    with pytest.raises(Ambiguous, match="column C"):
        sheet.number(0, 2)
    assert read_sheets(b"1.234;0,5\n")[0].number(0, 0) == 1234


def test_a_workbook_keeps_the_places_of_its_cells():
    (sheet,) = read_sheets(workbook({"C3": "five", "D3": 1}), "named.csv")
    assert sheet.texts(2) == ["", "", "five", "1"]
    with pytest.raises(Invalid, match='Sheet "Data", row 3, column C'):
        sheet.number(2, 2)


def test_a_formula_that_failed_is_not_an_empty_cell():
    failed = b'<c r="B1" t="e"><f>1/0</f><v>#DIV/0!</v></c>'
    content = workbook({"A1": "a", "B1": 7, "C1": 8})
    content = repacked(content, "xl/worksheets/sheet1.xml", b'<c r="B1"><v>7</v></c>', failed)
    assert read_sheets(content)[0].texts(0) == ["a", "#DIV/0!", "8"]


def test_xml_spreadsheets():
    content = b"""<?xml version="1.0"?>
    <Workbook xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet"><Worksheet ss:Name="Data">
    <Table><Row ss:Index="2"><Cell ss:MergeAcross="1"><Data ss:Type="String">a</Data></Cell>
    <Cell><Data ss:Type="Number">1.234</Data></Cell></Row></Table></Worksheet></Workbook>"""
    assert read_sheets(content)[0].rows == [["", "", ""], ["a", "", 1.234]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b" ;;\n\n", "empty"),
        (b"%PDF-1.7", "not a table"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "neither text nor a workbook"),
        (b"PK\x03\x04 cut short", "cannot be opened"),
        (b"\xd0\xcf\x11\xe0 cut short", "cannot be opened"),
    ],
)
def test_what_is_no_table(content, message):
    with pytest.raises(Invalid, match=message):
        read_sheets(content)


def test_limits_hold_before_anything_is_laid_out(monkeypatch):
    repeated = b'<table:table-row table:number-rows-repeated="900000" '
    for content in (
        b"," * 2000 + b"\n" * 2000,
        workbook({"A1": 1, "XFD1048576": 1}),
        repacked(content_of("masshunter.ods"), "content.xml", b"<table:table-row ", repeated),
    ):
        with pytest.raises(Invalid, match="2 million cells"):
            read_sheets(content)
    with pytest.raises(Invalid, match="50 MB"):
        read_sheets(bytes(limits.MAX_BYTES + 1))
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 10_000)
    with pytest.raises(Invalid, match="unpacks"):
        read_sheets(workbook({"A1": "a" * 20_000}))


@settings(derandomize=True, max_examples=200)
@given(st.binary(max_size=60) | st.text(',;\t"\r\n1a.', max_size=40).map(str.encode))
def test_any_bytes_are_a_rectangle_or_refused(content):
    with contextlib.suppress(Invalid):
        (sheet,) = read_sheets(content)
        assert {len(row) for row in sheet.rows} == {sheet.width}


def test_a_far_cell_in_an_xls_is_refused_before_the_sheet_is_laid_out(monkeypatch):
    content = content_of("masshunter.xls")
    cell = content.rindex(b"\xfd\x00\x0a\x00") + 4  # a text cell's row and column follow
    far = content[:cell] + b"\xff\xff\xff\x00" + content[cell + 4 :]
    monkeypatch.delattr("labunc.tables.workbooks.CalamineWorkbook")
    with pytest.raises(Invalid, match="million cells"):
        read_sheets(far)
