"""XML Spreadsheet 2003, which some instruments write and name .xml or .xls."""

from xml.parsers import expat

from labunc.tables import limits
from labunc.tables.archives import refuse_entities
from labunc.tables.numbers import is_number, parse_number
from labunc.tables.questions import Answers
from labunc.tables.sheet import Cell, Sheet

NAMESPACE = b"urn:schemas-microsoft-com:office:spreadsheet"


def read_spreadsheet_xml(content: bytes, answers: Answers) -> list[Sheet]:
    book = _Book()
    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler = refuse_entities
    parser.StartElementHandler = book.start
    parser.CharacterDataHandler = book.text.append
    parser.EndElementHandler = book.end
    parser.Parse(content, True)
    limits.check_cells(sum(len(r) * max(map(len, r), default=0) for _, r in book.sheets))
    return [Sheet(name, rows, answers) for name, rows in book.sheets]


class _Book:
    def __init__(self) -> None:
        self.sheets: list[tuple[str, list[list[Cell]]]] = []
        self.text: list[str] = []
        self.cells = self.merged = 0
        self.type = ""

    def start(self, tag: str, named: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        attributes = {name.rpartition(":")[2]: value for name, value in named.items()}
        if tag == "Worksheet":
            self.sheets.append((attributes.get("Name", ""), []))
            limits.check_sheets(len(self.sheets))
        elif tag == "Row":
            rows, self.merged = self.sheets[-1][1], 0
            rows.extend([] for _ in range(self._added(attributes, len(rows))))
        elif tag == "Cell":
            row = self.sheets[-1][1][-1]
            row.extend([""] * self._added(attributes, len(row)))
            self.merged = int(attributes.get("MergeAcross", 0))
        elif tag == "Data":
            self.text.clear()
            self.type = attributes.get("Type", "")

    def end(self, tag: str) -> None:
        if tag.rpartition(":")[2] == "Data" and self.type:  # a comment's Data has no type
            text = "".join(self.text).strip()
            is_figure = self.type == "Number" and is_number(text)
            self.sheets[-1][1][-1][-1] = parse_number(text, ".") if is_figure else text

    def _added(self, attributes: dict[str, str], present: int) -> int:
        added = max(int(attributes.get("Index", present + self.merged + 1)) - present, 1)
        self.cells += added
        limits.check_cells(self.cells)
        return added
