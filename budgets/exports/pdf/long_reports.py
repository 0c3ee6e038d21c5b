"""Cutting a long report into parts, and joining their pages again.

Typst holds about 150 kB for each row of a table until its document is done.
"""

import io
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from pypdf import PdfReader, PdfWriter

from budgets.exports.pdf.blocks import Block, Heading, ReportRow, Table

PART_ROWS = 500  # a part ends at the next heading after so many rows, or at twice as many


def cut(blocks: Iterable[Block]) -> Iterator[list[Block]]:
    """Cut the blocks into parts. A table that is cut goes on under the same headings."""
    part: list[Block] = []
    count = 0
    for block in blocks:
        if isinstance(block, Heading) and count >= PART_ROWS:
            yield part
            part, count = [], 0
        if not isinstance(block, Table):
            part.append(block)
            continue
        rows: list[ReportRow] = []
        for row in block.rows:
            if rows and rows[-1].kind != "group" and _starts_part(row, count):
                yield [*part, replace(block, rows=rows)]
                groups = [one for one in rows if one.kind == "group" != row.kind]
                part, rows, count = [], groups[-1:], 0
            rows.append(row)
            count += 1
        part.append(replace(block, rows=rows))
    yield part


def _starts_part(row: ReportRow, count: int) -> bool:
    if row.kind == "group":
        return count >= PART_ROWS
    return row.kind == "plain" and count >= 2 * PART_ROWS


def page_count(pdfs: Iterable[bytes]) -> int:
    return sum(len(PdfReader(io.BytesIO(pdf)).pages) for pdf in pdfs)


def join(frame: bytes, parts: Sequence[bytes]) -> bytes:
    """Put the parts' pages into `frame`: a PDF/A with the margins of each, and the attachments."""
    writer = PdfWriter(clone_from=io.BytesIO(frame))
    writer.pdf_header = "%PDF-1.7"  # as Typst wrote it
    margins = list(writer.pages)
    for part in parts:
        writer.append(io.BytesIO(part))
    # This way round, pypdf parses only the few words in the margins.
    for margin, page in zip(margins, writer.pages[len(margins) :], strict=True):
        page.merge_page(margin)
        page.compress_content_streams()
    for _ in margins:
        writer.remove_page(0)
    joined = io.BytesIO()
    writer.write(joined)
    return joined.getvalue()
