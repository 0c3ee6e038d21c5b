"""A report that is typeset in parts reads as one."""

import re
import subprocess

import pytest
from django.utils import timezone

from budgets.exports.pdf import long_reports, typesetting
from budgets.exports.pdf.blocks import Column, Heading, Letterhead, Report, ReportRow, Table
from tests.budgets.exports import pages_of


def table(*sizes):
    rows = []
    for group, size in enumerate(sizes):
        rows += [ReportRow([f"Group {group}"], "group")]
        rows += [ReportRow([f"row-{group}-{n}", "1.0"]) for n in range(size)]
    return Table([Column("Analyte", share=1), Column("Result")], rows)


@pytest.fixture(autouse=True)
def short_parts(monkeypatch):
    monkeypatch.setattr(typesetting, "MOST_ROWS_AT_ONCE", 10)
    monkeypatch.setattr(long_reports, "PART_ROWS", 40)


def test_it_has_every_row_once_and_one_run_of_page_numbers(tmp_path):
    blocks = [table(30, 30, 200, 3), Heading("Findings \u202e")]
    report = Report("Run report", "R-1", "7", "ab" * 32, timezone.now(), blocks, ["DRAFT"])
    report.attachments["a.json"] = b"{}"
    pdf = typesetting.typeset(report, Letterhead("Laboratory", "1 High Street"))
    pages = pages_of(pdf)
    expected = [row.cells[0] for row in blocks[0].rows if row.kind == "plain"]
    assert re.findall(r"row-\d+-\d+", " ".join(pages)) == expected
    for number, page in enumerate(pages, start=1):
        assert f"Page {number} of {len(pages)}" in page
        assert page.count("DRAFT") == 1
        assert ("High Street" in page) == ("code points" in page) == (number == 1)
        assert ("End of report" in page) == (number == len(pages))
        assert all(f"Group {group}" in page for group in re.findall(r"row-(\d+)", page))
    (tmp_path / "report.pdf").write_bytes(pdf)
    for command, words in (("pdfdetach -list", "a.json"), ("pdfinfo -meta", "<pdfaid:part>3")):
        assert words in subprocess.getoutput(f"{command} {tmp_path / 'report.pdf'}")


@pytest.mark.parametrize(
    "blocks", [[table(1000)], [table(*[1] * 500)], [Heading("A"), table(1)] * 500]
)
def test_no_part_is_long_however_the_rows_are_grouped(blocks):
    for part in long_reports.cut(blocks):
        assert 0 < sum(len(one.rows) for one in part if isinstance(one, Table)) <= 81
