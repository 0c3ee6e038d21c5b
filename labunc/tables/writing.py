"""CSV that a spreadsheet opens without taking any text for a formula."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence


def csv_lines(headings: Sequence[str], rows: Iterable[Iterable[object]]) -> Iterator[str]:
    yield "\ufeff" + ",".join(headings) + "\r\n"  # the mark makes Excel read UTF-8
    for row in rows:
        line = io.StringIO()
        csv.writer(line).writerow(map(cell_text, row))
        yield line.getvalue()


def cell_text(value: object) -> str:
    """Write a cell: a number in full, and text that would start a formula after an apostrophe."""
    if isinstance(value, str):
        return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value
    return "" if value is None else str(value)


def yes_or_no(flag: bool | None) -> str:
    return {True: "yes", False: "no", None: ""}[flag]
