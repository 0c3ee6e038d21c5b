"""Measures a zipped workbook before it is opened.

The workbook reader lays each sheet out as a full rectangle, so a small file with one far-away
cell would exhaust the memory before any limit could be checked.
"""

import io
import re
import zipfile
from xml.parsers import expat

from labunc.errors import Invalid
from labunc.tables import limits

_TAGS_PER_CELL = 7  # at the most, with its share of the row's
_FAILED = re.compile(rb'(<c [^<>]{0,200}?) t="e"')
_REFERENCE = re.compile(r"([A-Za-z]+)([0-9]+)")


def checked_archive(content: bytes) -> bytes:
    """Check a zipped workbook against the limits, and turn failed formulas' results into text."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = archive.infolist()
        limits.check_unpacked(sum(member.file_size for member in members))
        if any(member.filename.lower().endswith("workbook.bin") for member in members):
            raise Invalid("Binary workbooks (XLSB) are not read. Save the file as XLSX.")
        extent, mended = _Extent(), {}
        for member in members:
            data = archive.read(member)  # fails if the member is larger than it says
            if b"sheetData" in data or member.filename == "content.xml":
                limits.check_cells(max(data.count(b"</c>"), data.count(b"<") // _TAGS_PER_CELL))
                parser = expat.ParserCreate()
                parser.StartElementHandler = extent.start
                parser.StartDoctypeDeclHandler = refuse_entities
                parser.Parse(data, True)
                if b' t="e"' in data:  # the reader would give #DIV/0! as an empty cell
                    mended[member.filename] = _FAILED.sub(rb'\1 t="str"', data)
        if not mended:
            return content
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as copy:
            for name in dict.fromkeys(archive.namelist()):
                copy.writestr(name, mended.get(name) or archive.read(name))
        return packed.getvalue()


def refuse_entities(*_: object) -> None:
    raise ValueError("No spreadsheet program declares a document type.")


class _Extent:
    """Follows the rows and cells of XLSX or ODS sheets, and the area that their values span."""

    def __init__(self) -> None:
        self.earlier = self.height = self.width = self.row = self.column = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "c":
            self.column += 1
            if reference := _REFERENCE.fullmatch(attributes.get("r", "")):
                self.row, self.column = int(reference[2]), 0
                for letter in reference[1].upper()[:8]:
                    self.column = self.column * 26 + ord(letter) - ord("A") + 1
        elif tag in ("v", "is"):
            self._filled()
        elif tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 1)), 0
        elif tag == "table-row":
            self.row += int(attributes.get("table:number-rows-repeated", 1))
            self.column = 0
        elif tag in ("table-cell", "covered-table-cell"):
            self.column += int(attributes.get("table:number-columns-repeated", 1))
            if any(name.startswith("office:") or name == "table:formula" for name in attributes):
                self._filled()
        elif tag in ("sheetData", "table"):
            self.earlier += self.height * self.width
            self.height = self.width = self.row = self.column = 0

    def _filled(self) -> None:
        if self.row > self.height or self.column > self.width:
            self.height, self.width = max(self.height, self.row), max(self.width, self.column)
            limits.check_cells(self.earlier + self.height * self.width)
