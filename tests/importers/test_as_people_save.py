"""A file saved another way says the same; a damaged one is refused, never misread."""

import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from budgets.importers import UnknownLayout, read_export
from labunc.errors import Invalid
from labunc.tables import Ambiguous, Answers, read_sheets
from labunc.tables.numbers import is_number
from tests.importers.simulated import DELIMITED, as_csv, as_xlsx, content_of, copper, read, rows_of


def respelt(rows, spell):
    return [[spell(cell) if is_number(cell) else cell for cell in row] for row in rows]


def german(cell):
    return (
        f"{float(cell):,.4f}".translate(str.maketrans(",.", ".,"))
        if len(cell) > 3
        else cell.replace(".", ",")
    )


WAYS = {
    "utf-16 tabs": lambda rows: as_csv(rows, "\t", "utf-16"),
    "byte-order mark": lambda rows: as_csv(rows, ",", "utf-8-sig"),
    "windows": lambda rows: as_csv(rows, ";", "cp1252"),
    "german": lambda rows: as_csv(respelt(rows, german), ";"),
    "quoted decimal commas": lambda rows: as_csv(respelt(rows, lambda c: c.replace(".", ","))),
    "title": lambda rows: as_csv([["Results, 3 April"], [], *rows]),
    "empty rows": lambda rows: as_csv([line for row in rows for line in (row, [])]),
    "spaces": lambda rows: as_csv([[f" {cell} " for cell in row] for row in rows]),
    "upper case": lambda rows: as_csv([[c.upper().replace("Μ", "µ") for c in r] for r in rows]),
    "workbook from C3": lambda rows: as_xlsx(rows, 2, 2),
}


def essence(export):
    return [
        (s.name.lower(), s.kind, s.rejected, r.analyte.lower(), r.signal, r.measured, r.nominal)
        for s in export.solutions
        for r in s.readings.values()
    ]


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("name", DELIMITED)
def test_another_way_of_saving_gives_the_same(name, way):
    assert essence(read_export(WAYS[way](rows_of(name)))) == essence(read(name))


@pytest.mark.parametrize("name", ["winlab.csv", "icp-expert.csv", "plain-long.csv"])
def test_columns_may_come_in_another_order(name):
    assert essence(read_export(as_csv([row[::-1] for row in rows_of(name)]))) == essence(read(name))


@pytest.mark.parametrize("ending", ["xls", "ods"])
def test_other_workbooks(ending):
    assert essence(read(f"masshunter.{ending}")) == essence(read("masshunter.csv"))


def test_a_file_that_does_not_show_its_decimal_mark_asks():
    content = b"Name;Cu (cps)\nWater;1,234\n"
    with pytest.raises(Ambiguous, match="Row 2, column B"):
        read_export(content)
    assert copper(read_export(content, answers=Answers(decimal=",")), "Water").signal == 1.234
    assert copper(read_export(content, answers=Answers(decimal=".")), "Water").signal == 1234


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("12600", "12.6.00", "Row 8, column G"),
        ("12600", "12600 ppb", "without a unit"),
        ("12600", "12600,5", "more cells than the header"),
        ("12600", "1e200", "exponent"),
        ("TRUE", "perhaps", "whether the row was rejected"),
        ("Water 1,10", "Water 1,0", "above zero"),
        ("Water 1", '"Water 1', "quotation mark"),
    ],
)
def test_damage_is_refused_with_its_place(old, new, message):
    with pytest.raises(Invalid, match=message):
        read_export(content_of("masshunter.csv").replace(old.encode(), new.encode()))


def test_rows_that_are_no_solutions_are_listed():
    export = read_export(b"Name,Cu (cps)\nA,1\n,2\nTotal,3\nPrinted on Friday\n")
    assert [s.name for s in export.solutions] == ["A"]
    assert [skipped.place for skipped in export.skipped] == ["Row 3", "Row 4", "Row 5"]


def test_an_unknown_table_says_so():
    with pytest.raises(UnknownLayout):
        read_export(b"Vial,Peak\nA,1\n")


CELLS = st.sampled_from(["", "0", "-1", "1e99", "1,234", "[", "[2]", "²", "Label", "Sample ID:"])


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.sampled_from(DELIMITED), st.data())
def test_no_damage_ends_in_a_traceback(name, data):
    rows = rows_of(name)
    for _ in range(data.draw(st.integers(1, 5))):
        row = data.draw(st.sampled_from(rows))
        column = data.draw(st.integers(0, len(row) - 1))
        row[column] = data.draw(CELLS | st.text(max_size=6))
    del rows[data.draw(st.integers(1, len(rows) + 8)) :]
    with contextlib.suppress(Invalid):
        assert read_export(as_csv(rows)).solutions


def test_a_column_deleted_with_its_analytes_name_is_noticed():
    with pytest.raises(Invalid, match='"CPS" comes twice under "63 Cu'):
        read_export(as_csv([row[:8] + row[9:] for row in rows_of("masshunter.csv")]))


def test_half_a_header_is_not_read_as_a_plain_table():
    with pytest.raises(UnknownLayout):
        read_export(as_csv([row[:3] + row[4:] for row in rows_of("masshunter.csv")]))


def test_an_analyte_typed_in_another_case_is_the_same():
    content = content_of("plain-long.csv").replace(b"blank,Cu", b"blank,CU")
    assert essence(read_export(content)) == essence(read("plain-long.csv"))
    assert [analyte.name for analyte in read_export(content).analytes] == ["Cu"]


def test_an_rsd_may_carry_its_per_cent_sign():
    content = content_of("masshunter.csv").replace(b"12600,0.9", b"12600,0.9 %")
    assert copper(read_export(content), "Water 1").rsd_percent == 0.9


def test_one_sheet_of_syngistix_does_not_say_whether_it_is_net():
    rows = read_sheets(content_of("syngistix.xlsx"))[1].rows
    export = read_export(as_csv(rows))
    assert (export.net_signals, copper(export, "Water 1").signal) == (None, 12500)


def test_values_under_no_analyte_are_not_dropped_in_silence():
    with pytest.raises(Invalid, match="Row 2, column F: no analyte"):
        read_export(content_of("qtegra-table.csv").replace(b"63Cu (KED)", b""))
