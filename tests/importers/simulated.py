"""The simulated exports beside these tests, and other ways of saving them."""

import csv
import io
from pathlib import Path

import xlsxwriter

from budgets.importers import read_export
from labunc.tables import read_sheets
from labunc.tables.numbers import is_number

FILES = Path(__file__).parent / "files"
DELIMITED = sorted(path.name for path in FILES.glob("*.csv"))


def content_of(name):
    return (FILES / name).read_bytes()


def read(name):
    return read_export(content_of(name), name)


def rows_of(name):
    return read_sheets(content_of(name))[0].rows


def as_csv(rows, separator=",", encoding="utf-8"):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return text.getvalue().encode(encoding)


def as_xlsx(rows, top=0, left=0):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for r, row in enumerate(rows):
            sheet.write_row(top + r, left, [float(c) if is_number(c) else c for c in row])
    return content.getvalue()


def solution(export, name, occurrence=1):
    return [s for s in export.solutions if s.name == name][occurrence - 1]


def copper(export, name):
    analyte = next(a.name for a in export.analytes if a.element == "Cu")
    return solution(export, name).readings[analyte]
