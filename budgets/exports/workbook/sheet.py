"""Writing cells. Only a Formula becomes a formula: text stays text, whatever it starts with."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from budgets.charts.colours import ACCENT, MUTED

LONGEST_TEXT = 32_767  # of a cell
_STYLES: dict[str, dict[str, Any]] = {
    "plain": {},
    "left": {"align": "left"},
    "title": {"bold": True, "font_size": 14, "font_color": ACCENT},
    "note": {"font_color": MUTED},
    "heading": {"bold": True, "bottom": 1, "bg_color": "#eef5f8", "text_wrap": True},
    "figures": {
        "bold": True,
        "bottom": 1,
        "bg_color": "#eef5f8",
        "text_wrap": True,
        "align": "right",
    },
    "open": {"bg_color": "#fff8d6", "font_color": "#1a3fa8"},
    "shifted": {"bg_color": "#e3edf2", "bold": True},
    "result": {"bold": True},
    "share": {"num_format": "0.0%"},
}


@dataclass(frozen=True)
class Formula:
    """A cell's formula. `value` is shown by readers that do not calculate."""

    text: str
    value: float


Content = str | float | Formula | None


@dataclass(frozen=True)
class Cell:
    content: Content
    style: str


class Styles(dict[str, Any]):
    def __init__(self, book: Workbook) -> None:
        super().__init__({name: book.add_format(style) for name, style in _STYLES.items()})


class Sheet:
    """A worksheet that is filled row by row. `row` counts from 1, as formulas do."""

    def __init__(self, worksheet: Worksheet, styles: Styles, title: str) -> None:
        self.worksheet, self._styles, self.row = worksheet, styles, 1
        worksheet.set_landscape()
        worksheet.set_paper(9)  # A4
        worksheet.fit_to_pages(1, 0)
        self.add([title], "title")

    def widths(self, *widths: int, further: int = 0) -> None:
        """Set the columns' widths. `further` columns take the last one."""
        for column, width in enumerate(widths):
            self.worksheet.set_column(column, column + further * (column == len(widths) - 1), width)

    def headings(self, of_texts: Iterable[str], of_figures: Iterable[str] = ()) -> None:
        self.add([*of_texts, *(Cell(one, "figures") for one in of_figures)], "heading")

    def add(self, cells: Iterable[Content | Cell] = (), style: str = "plain") -> None:
        for column, given in enumerate(cells):
            cell = given if isinstance(given, Cell) else Cell(given, style)
            place, look = (self.row - 1, column), self._styles[cell.style]
            if isinstance(cell.content, Formula):
                value = float(cell.content.value)
                cached = value if math.isfinite(value) else "#NUM!"
                self.worksheet.write_formula(*place, f"={cell.content.text}", look, cached)
            elif isinstance(cell.content, str) and cell.content:
                self._write_text(place, cell.content[:LONGEST_TEXT], look)
            elif isinstance(cell.content, int | float) and math.isfinite(cell.content):
                self.worksheet.write_number(*place, cell.content, look)
        self.row += 1

    def _write_text(self, place: tuple[int, int], text: str, look: Any) -> None:
        # XlsxWriter would pass such a text on as its own markup for rich text.
        if text.startswith("<r>") and text.endswith("</r>"):
            text = f" {text}"[:LONGEST_TEXT]
        self.worksheet.write_string(*place, text, look)
