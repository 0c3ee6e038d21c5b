"""Reading CSV, TSV and other delimited text."""

import csv
import io
import re
from collections import Counter
from itertools import islice

from labunc.errors import Invalid
from labunc.tables import limits
from labunc.tables.questions import Answers
from labunc.tables.sheet import Sheet
from labunc.tables.text import decode, unicode_encoding

SEPARATORS = "\t;,|"  # a tie goes to the earlier: commas and bars also occur inside cells

_DECLARED = re.compile(r'"?sep=(.)"?[^\w\r\n]*(?=[\r\n])', re.IGNORECASE)
_SAMPLE_CHARACTERS, _SAMPLE_ROWS = 1_000_000, 300


def read_delimited(content: bytes, answers: Answers) -> Sheet:
    text = decode(content, answers.encoding)
    if declared := _DECLARED.match(text):
        text = text[declared.end() :]
    separator = declared[1] if declared and declared[1] in SEPARATORS else _separator(text)
    limits.check_cells(text.count(separator) + max(text.count("\n"), text.count("\r")))
    rows: list[list[str]] = []
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            rows.append([_unwrapped(cell.strip()) for cell in row])
    except csv.Error:
        raise _open_quote(len(rows)) from None
    # An unclosed quotation mark would swallow the rest of the file into one cell.
    if rows and rows[-1] and separator in rows[-1][-1] and _ends_quoted(text, separator):
        raise _open_quote(len(rows) - 1)
    notes: tuple[str, ...] = ()
    if not answers.encoding and not unicode_encoding(content) and re.search(r"[^\0-~µ°±]", text):
        notes = (
            "The file does not state its encoding and was read as Western European (cp1252). "
            "If names look wrong, choose another encoding.",
        )
    return Sheet("", rows, answers, separator=separator, notes=notes)


def _separator(text: str) -> str:
    """The separator that parts the most rows into one and the same number of cells."""
    sample = text[:_SAMPLE_CHARACTERS]

    def score(separator: str) -> float:
        reader = csv.reader(io.StringIO(sample, newline=""), delimiter=separator)
        try:
            rows = [row for row in islice(reader, _SAMPLE_ROWS) if len(row) > 1]
        except csv.Error:
            return 0
        # Cells that still hold tabs or semicolons were cut at their decimal commas.
        stronger = "\t;"[: SEPARATORS.index(separator)]
        whole = [row for row in rows if sum("".join(row).count(s) for s in stronger) < len(row) / 2]
        widths = Counter(map(len, whole))
        return (len(whole) + max(widths.values(), default=0)) * (0.6 if separator == "|" else 1)

    present = [separator for separator in SEPARATORS if separator in sample]
    return max(present, key=score, default=",")


def _unwrapped(cell: str) -> str:
    """Unwrap ="007", which programs write to keep a spreadsheet from making a number of a name."""
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell


def _ends_quoted(text: str, separator: str) -> bool:
    lines = io.StringIO(text + "\nend", newline="")
    try:
        *_, last = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    except csv.Error:
        return True
    return last != ["end"]


def _open_quote(row: int) -> Invalid:
    return Invalid(
        f"Row {row + 1}: a cell runs on without end. Look for a quotation mark that is not closed.",
        f"Row {row + 1}",
    )
