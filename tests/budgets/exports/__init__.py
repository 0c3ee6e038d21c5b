"""Reading exports back, with programs other than those that wrote them."""

import csv
import io
import subprocess
import zipfile

from python_calamine import CalamineWorkbook

from tests.tools import need


def pages_of(pdf):
    """The text of each page, with all white space as single spaces."""
    need("pdftotext")
    read = subprocess.run(["pdftotext", "-layout", "-", "-"], input=pdf, capture_output=True)
    return [" ".join(page.split()) for page in read.stdout.decode().split("\f")[:-1]]


def text_of(pdf):
    return " ".join(pages_of(pdf))


def sheet_of(workbook, name):
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(workbook)).get_sheet_by_name(name)
    return sheet.to_python(skip_empty_area=False)


def rows_in(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"), newline="")))


def unzipped(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, file in files.items():
            archive.writestr(name, file)
    return content.getvalue()
