"""Reads a cell that holds a figure, an instrument's flag, or both."""

import re

from labunc.errors import Invalid
from labunc.tables import Sheet, text_of
from labunc.tables.numbers import plain_number

_ABSENT = {"", "-", "--", "---", "–", "—", "|", "."}
_LIKE_A_NUMBER = re.compile(r"[+\-−–]? ?[.,]?\d")
# Agilent adds letters: "-0.01 u", "510.8 !". Units, which change the meaning, do not pass as flags.
_FLAGGED = re.compile(r"(.*\d)(?: ((?!pp|[munµ]g|[mun]M)[A-Za-z!*#]{1,3})|([!*#]+))")
_TIMES = re.compile(r"([\d.,]{1,20}) ?[x×]|[x×] ?([\d.,]{1,20})", re.IGNORECASE)


def is_absent(text: str) -> bool:
    """Whether the text only says that there is no figure: dashes, or "n.a."."""
    return text.strip("-–— ").casefold() in ("", "n/a", "n.a.", "na")


def read_figure(
    sheet: Sheet, row: int, column: int, in_percent: bool = False
) -> tuple[float | None, str]:
    """Return the figure and the flag. `<0.000`, `OR` and their like are flags with no figure."""
    cell = sheet.rows[row][column]
    if isinstance(cell, float):
        return cell, ""
    if isinstance(cell, str) and (plain := plain_number(cell)) is not None:
        return plain, ""
    text = text_of(cell)
    if text in _ABSENT:
        return None, ""
    if not _LIKE_A_NUMBER.match(text):
        return None, text[:40]
    if in_percent and text.endswith("%"):
        return sheet.number(row, column, text[:-1]), ""
    if not text[-1].isdigit() and (flagged := _FLAGGED.fullmatch(text[:100])):
        return sheet.number(row, column, flagged[1]), flagged[2] or flagged[3]
    return sheet.number(row, column), ""


def need_number(sheet: Sheet, row: int, column: int) -> None:
    """Refuse words in a cell whose being empty would mean something else."""
    flag = read_figure(sheet, row, column)[1]
    if not is_absent(flag):
        place = sheet.place(row, column)
        raise Invalid(f'{place}: "{sheet.text(row, column)[:40]}" is not a plain number.', place)


def read_word(sheet: Sheet, row: int, column: int | None) -> str:
    text = sheet.text(row, column)
    return "" if text in _ABSENT else text


def read_factor(sheet: Sheet, row: int, column: int | None) -> float | None:
    """Read a dilution factor, a mass or a volume, which must be above zero."""
    if column is None:
        return None
    factor: float | None
    if times := _TIMES.fullmatch(sheet.text(row, column)):
        factor, flag = sheet.number(row, column, times[1] or times[2]), ""
    else:
        factor, flag = read_figure(sheet, row, column)
    if factor is None and is_absent(flag):
        return None
    if factor is None or not 1e-12 < factor < 1e12:
        place = sheet.place(row, column)
        raise Invalid(f"{place}: a dilution factor must be a number above zero.", place)
    return factor
