"""Measures an XLS workbook before it is opened, for the reason given in `archives`.

The records are those of Microsoft's specification [MS-XLS], section 2.4.
"""

import io
import struct
from collections.abc import Iterator

import olefile

from labunc.tables import limits

_EOF, _PASSWORD, _SHEET, _DIMENSIONS, _MUL_RK = 0x0A, 0x2F, 0x85, 0x200, 0xBD
# Formula, RString, LabelSst, Number, Label, BoolErr and RK start with their row and column.
_CELLS = {0x06, 0xD6, 0xFD, 0x203, 0x204, 0x205, 0x27E, _MUL_RK}
_MAX_ROWS, _MAX_COLUMNS = 65_536, 256


def check_old_workbook(content: bytes) -> None:
    """Check the area that the cells span against the limits. A damaged file raises other errors."""
    with olefile.OleFileIO(io.BytesIO(content)) as file:
        name = "Workbook" if file.exists("Workbook") else "Book"
        if file.get_size(name) > len(content):
            raise ValueError("The stream is longer than the file.")
        stream = file.openstream(name).read()
    starts = []
    for kind, data in _records(stream, 0):
        if kind == _PASSWORD:
            raise ValueError("The workbook is encrypted.")
        if kind == _SHEET:
            starts.append(struct.unpack_from("<I", data)[0])
    limits.check_sheets(len(starts))
    cells = length = 0
    for start in starts:
        height = width = 0
        for kind, data in _records(stream, start):
            length += 4 + len(data)
            if kind in _CELLS:
                row, column = struct.unpack_from("<HH", data)
                column += (len(data) - 6) // 6 - 1 if kind == _MUL_RK else 0
                height, width = max(height, row + 1), max(width, column + 1)
            elif kind == _DIMENSIONS:  # the reader sets room aside for as many as this says
                top, end, left, right = struct.unpack_from(
                    "<IIHH" if len(data) >= 14 else "<4H", data
                )
                if end > _MAX_ROWS or right > _MAX_COLUMNS + 1 or top > end or left > right:
                    raise ValueError("The sheet is larger than the format allows.")
        if length > len(stream):
            raise ValueError("The sheets overlap.")
        cells += height * width
        limits.check_cells(cells)


def _records(stream: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    while position + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, position)
        if kind == _EOF:
            return
        yield kind, stream[position + 4 : position + 4 + length]
        position += 4 + length
