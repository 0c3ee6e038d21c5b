"""Reading XLSX, XLS and ODS workbooks."""

import datetime as dt
import io
import math
import unicodedata

from python_calamine import CalamineWorkbook

from labunc.errors import Invalid
from labunc.tables import limits
from labunc.tables.archives import checked_archive
from labunc.tables.old_workbooks import check_old_workbook
from labunc.tables.questions import Answers
from labunc.tables.sheet import Cell, Sheet
from labunc.tables.spreadsheet_xml import NAMESPACE, read_spreadsheet_xml

ZIP, COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    return content.startswith((ZIP, COMPOUND)) or NAMESPACE in content[:2000]


def read_workbook(content: bytes, answers: Answers) -> list[Sheet]:
    try:
        if not content.startswith((ZIP, COMPOUND)):
            return read_spreadsheet_xml(content, answers)
        if content.startswith(ZIP):
            content = checked_archive(content)
        else:
            check_old_workbook(content)
        return _sheets(content, answers)
    except (Invalid, KeyboardInterrupt, SystemExit):
        raise
    except (
        BaseException
    ) as error:  # a damaged file can make the reader panic, which no Exception is
        raise Invalid(
            "The workbook cannot be opened: it is damaged, protected by a password, or no "
            "workbook. Open it in a spreadsheet program and save it again as XLSX or CSV."
        ) from error


def _sheets(content: bytes, answers: Answers) -> list[Sheet]:
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    limits.check_sheets(len(book.sheet_names))
    sheets, cells = [], 0
    for index, name in enumerate(book.sheet_names):
        found = book.get_sheet_by_index(index)
        if found.end is None:
            continue
        cells += (found.end[0] + 1) * (found.end[1] + 1)
        limits.check_cells(cells)
        rows = found.to_python(skip_empty_area=False)
        sheets.append(Sheet(name, ([_cell(value) for value in row] for row in rows), answers))
    return sheets


def _cell(value: object) -> Cell:
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value.strip())
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float) and math.isfinite(value):
        return float(value)
    return value if isinstance(value, dt.date) else str(value)
