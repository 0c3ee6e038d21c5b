"""Reads a table of the standards' nominal concentrations, for exports that hold none."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from budgets.importers.cells import read_figure, read_word
from budgets.importers.export import Solution
from budgets.importers.headings import (
    CONCENTRATION_UNIT,
    element_of,
    find,
    folded,
    header_rows,
    key,
    split_unit,
)
from budgets.importers.table import is_summary
from labunc.errors import Invalid
from labunc.tables import Answers, Sheet, read_sheets
from labunc.tables.numbers import is_number

MAX_NOMINALS = 20_000

_STANDARD = (
    *("name", "standard", "standards", "std", "standardname", "solution", "solutionname"),
    *("samplename", "sample", "sampleid", "solutionlabel", "label", "id"),
)
_LEVEL = ("level", "lvl", "no", "nr", "number")
_ANALYTE = (
    "analyte",
    "analytes",
    "element",
    "elements",
    "compound",
    "component",
    "isotope",
    "line",
)
_UNIT = ("unit", "units", "einheit")
_OTHER = ("kind", "type", "comment", "comments", "note", "notes", "lot", "date", "vial", "mass")
_NOMINAL = re.compile(r"(?:^|[ _])(?:nominal(?:[ _]conc\w*\.?)?|conc(?:\.|entration)?)$", re.I)
_NUMBERED = re.compile(r"(?:level|lvl|l)?0*(\d{1,3})")
_LIKE_A_STANDARD = re.compile(r"(?:std|standard|cal\w*?|level|lvl|l|s)?\d+[a-z]?|blank|cal[a-z]")
_WITH_UNIT = re.compile(rf"(.*\d) ?({CONCENTRATION_UNIT.pattern})", re.IGNORECASE)


@dataclass(frozen=True)
class Nominal:
    standard: str  # its name; "" if the table gives only a level
    level: int | None
    analyte: str  # as the table heads it; "" for all analytes
    value: float | None  # None where the standard does not hold the analyte
    unit: str = ""


@dataclass(frozen=True)
class StandardsTable:
    nominals: tuple[Nominal, ...]

    def find(self, name: str, level: int | None, analyte: str) -> Nominal | None:
        """Find the nominal of `analyte` (as `read-run` names it) in the solution called `name`.

        `level` is the solution's place among the standards, from 1; None for any other solution.
        It serves where the table has numbers and does not know the name. The answer is None if
        the table is silent, and has the value None if its cell is empty.
        """
        spelt = _parts(name)
        own = [n for n in self.nominals if n.standard and _parts(n.standard) == spelt]
        if not own and level is not None:
            wanted = level + self._starts_with_blank
            own = [n for n in self.nominals if n.level == wanted]
        fits = {n: fit for n in own if (fit := _fit(n.analyte, analyte))}
        best = [n for n, fit in fits.items() if fit == max(fits.values())]
        if len({(n.value, n.unit) for n in best}) > 1:
            raise Invalid(
                f'The table of standards gives "{name}" more than one concentration of {analyte}. '
                "Keep one, or name each analyte as the export does."
            )
        return best[0] if best else None

    def places(self, standards: Sequence[Solution]) -> list[int]:
        """Give the `level` that `find` takes for each standard of one calibration.

        Standards need not be measured in rising order. So the file's own levels decide, or the
        numbers in names such as "Std 3", if the table has them all; else the order does.
        """
        known = {nominal.level for nominal in self.nominals}
        named = [re.sub(r"^\D+", "", standard.name) for standard in standards]
        for texts, offset in (([s.level for s in standards], self._starts_with_blank), (named, 0)):
            levels = [n - offset for n in map(_level, texts) if n is not None and n > offset]
            if (
                len(levels) == len(standards)
                and {n + self._starts_with_blank for n in levels} <= known
            ):
                return levels
        return list(range(1, len(standards) + 1))

    @cached_property
    def _starts_with_blank(self) -> bool:
        """Whether level 1 is the blank, as it is in MassHunter."""
        first = [nominal.value for nominal in self.nominals if nominal.level == 1]
        return 0 in first and not any(first)


def read_standards(
    content: bytes, name: str = "", answers: Answers | None = None
) -> StandardsTable:
    """Read a table with the standards down and the analytes across, or the other way round."""
    for sheet in read_sheets(content, name, answers):
        if table := standards_in(sheet):
            return table
    raise Invalid(
        "The table of standards was not understood. Give it a row to a standard, with a column "
        '"Name" or "Level", and a column "Nominal" or one to each analyte. It may have up to '
        f"{MAX_NOMINALS:,} cells."
    )


def standards_in(sheet: Sheet) -> StandardsTable | None:
    if sheet.width * len(sheet.rows) > MAX_NOMINALS:
        return None
    for row, keys in header_rows(sheet):
        below = [r for r in range(row + 1, len(sheet.rows)) if _has_figures(sheet, r)]
        is_title = sum(map(bool, keys)) < 1 + bool(keys[0])
        if not below or is_title:
            continue
        if any(_is_header(sheet, r) for r in range(row + 1, below[0])):
            continue  # the row only groups the headings
        nominals = _with_true_levels(list(_nominals(sheet, row, below)))
        is_read = any(nominal.value is not None for nominal in nominals)
        return StandardsTable(tuple(nominals)) if is_read else None
    return None


def _has_figures(sheet: Sheet, row: int) -> bool:
    """Whether the row is one of the table's, rather than a heading, a note or a total."""
    texts = [text for text in sheet.texts(row) if text]
    return bool(texts) and not is_summary(texts[0]) and not _is_header(sheet, row)


def _is_header(sheet: Sheet, row: int) -> bool:
    keys = [key(_without_unit(text)[0]) for text in sheet.texts(row) if text]
    return (
        len(keys) > 1
        and keys[0] in (*_STANDARD[:3], *_LEVEL, *_ANALYTE)
        and not keys[-1].isdecimal()
    )


def _with_true_levels(nominals: list[Nominal]) -> list[Nominal]:
    """Keep names that are numbers as levels only if they count: 1, 5, 10 are concentrations."""
    numbers = {n.level for n in nominals if n.level and n.level == _level(n.standard)}
    if numbers == set(range(1, len(numbers) + 1)):
        return nominals
    return [replace(n, level=None) if n.level == _level(n.standard) else n for n in nominals]


def _nominals(sheet: Sheet, header: int, rows: list[int]) -> Iterator[Nominal]:
    headings = [_without_unit(text) for text in sheet.texts(header)]
    keys = [key(words) for words, _ in headings]
    named, level = find(keys, *_STANDARD), find(keys, *_LEVEL)
    analyte, unit = find(keys, *_ANALYTE), find(keys, *_UNIT)
    if named is None and analyte is None and level is None:
        filled = (i for i, text in enumerate(sheet.texts(rows[0])) if text)
        named = next(filled, None)
        if named is not None and is_number(sheet.text(rows[0], named)) and keys[named]:
            return  # nothing names the rows
    labels = {named, level, analyte, unit}
    labels |= {i for i in range(sheet.width) if _holds_words(sheet, rows, i)}
    values = [i for i, k in enumerate(keys) if k and i not in labels and k not in _OTHER]
    if analyte is None and named is not None and _are_across(sheet, rows, named, keys, values):
        named, analyte = None, named
    are_across = (
        analyte is not None and named is None and not (level is not None and _is_long(headings))
    )
    units = {i: stated for i, (_, stated) in enumerate(headings)}
    usual = next((units[i] for i in (named, analyte) if i is not None and units[i]), "")
    for row in rows:
        texts = sheet.texts(row)
        if all(CONCENTRATION_UNIT.fullmatch(texts[i]) for i in values):
            units |= {i: texts[i] for i in values}
            continue
        of_row, row_unit = _without_unit(sheet.text(row, analyte))
        row_unit = read_word(sheet, row, unit) or row_unit
        for index in values:
            words = headings[index][0]
            if are_across:
                standard, number, subject = "" if _NOMINAL.match(words) else words, "", of_row
            elif analyte is not None and not _NOMINAL.match(words):
                continue
            else:
                standard, number = sheet.text(row, named), sheet.text(row, level)
                subject = of_row or _NOMINAL.sub("", words)
            if (standard or number) and (subject or analyte is None):
                value, own_unit = _value(sheet, row, index)
                stated = own_unit or units[index] or row_unit or usual
                yield Nominal(standard, _level(number or standard), subject, value, stated)


def _holds_words(sheet: Sheet, rows: list[int], column: int) -> bool:
    """Whether the column is one of remarks, with words in several rows and no figure."""
    texts = [text for row in rows if (text := read_word(sheet, row, column))]
    return len(texts) > 1 and not any(is_number(t) or _WITH_UNIT.fullmatch(t[:100]) for t in texts)


def _is_long(headings: Sequence[tuple[str, str]]) -> bool:
    return any(_NOMINAL.match(words) for words, _ in headings)


def _are_across(
    sheet: Sheet, rows: list[int], first: int, keys: list[str], values: list[int]
) -> bool:
    """Whether the headings are standards and the rows analytes, which the corner does not say."""

    def evidence(labels: list[str]) -> float:
        standards = [
            bool(_LIKE_A_STANDARD.fullmatch(key(label)) or _WITH_UNIT.search(label))
            for label in labels
        ]
        elements = [
            bool(element_of(x)) and not is_one for x, is_one in zip(labels, standards, strict=True)
        ]
        return (sum(standards) - sum(elements)) / max(len(labels), 1)

    return evidence([keys[i] for i in values]) > evidence([sheet.text(r, first) for r in rows])


def _without_unit(heading: str) -> tuple[str, str]:
    words, unit = split_unit(heading)
    if CONCENTRATION_UNIT.fullmatch(unit):
        return words, unit
    words, _, unit = heading.replace("_", " ").rpartition(" ")
    is_unit = words and CONCENTRATION_UNIT.fullmatch(unit) and not is_number(words.split()[-1])
    return (words, unit) if is_unit else (heading, "")


def _value(sheet: Sheet, row: int, column: int) -> tuple[float | None, str]:
    text, place = sheet.text(row, column), sheet.place(row, column)
    value: float | None
    if match := _WITH_UNIT.fullmatch(text[:100]):
        value, unit, flag = sheet.number(row, column, match[1]), match[2], ""
    else:
        (value, flag), unit = read_figure(sheet, row, column), ""
    if key(flag) not in ("", "na") or (value is not None and not 0 <= value < 1e100):
        raise Invalid(
            f'Table of standards, {place[0].lower()}{place[1:]}: "{text[:40]}" is not a '
            "concentration. Write a number of zero or more, or leave the cell empty.",
            place,
        )
    return value, unit


def _level(text: str) -> int | None:
    match = None if re.search(r"\d[.,]\d", text) else _NUMBERED.fullmatch(key(text))
    return int(match[1]) if match else None


def _parts(name: str) -> list[str | float]:
    """Split a name into words and numbers, so that "STD 01" is "Std1" and not "Std 0.1"."""
    parts = re.findall(r"\d+(?:[.,]\d+)?|[^\W\d_]+", folded(name))
    return [float(part.replace(",", ".")) if part[0].isdecimal() else part for part in parts]


def _fit(heading: str, analyte: str) -> int:
    """Rank a heading for an analyte: its full name, its line, its element, all analytes."""
    wanted, given = _parts(analyte), _parts(heading)
    if given == wanted:
        return 1000
    is_same_element = element_of(heading) and element_of(heading) == element_of(analyte)
    if not given or (is_same_element and set(given) <= set(wanted)):
        return 1 + len(given)
    return 0
