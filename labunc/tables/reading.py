"""Reading any table file into sheets. The content decides the format, since names often lie."""

from labunc.errors import Invalid
from labunc.tables import limits
from labunc.tables.delimited import read_delimited
from labunc.tables.questions import Answers
from labunc.tables.sheet import Sheet
from labunc.tables.workbooks import is_workbook, read_workbook
from labunc.wording import quoted


def read_sheets(content: bytes, name: str = "", answers: Answers | None = None) -> list[Sheet]:
    """The sheets that hold anything: at least one. `name` is the file's, for messages."""
    limits.check_size(len(content))
    answers = answers or Answers()
    called = quoted(name) if name else "The file"
    if is_workbook(content):
        sheets = read_workbook(content, answers)
    elif content[:100].lstrip().lower().startswith((b"%pdf", b"<?xml", b"<html", b"<!doctype")):
        raise Invalid(f"{called} is a document, not a table. Export it as CSV, XLSX, XLS or ODS.")
    else:
        sheets = [read_delimited(content, answers)]
    sheets = [s for s in sheets if not all(s.is_empty(row) for row in range(len(s.rows)))]
    if not sheets:
        raise Invalid(f"{called} is empty. Export it again.")
    return sheets
