"""A plain table of isotope ratios: a column to a ratio, or a column that names each row's."""

import re
from collections.abc import Sequence

from budgets.importers.cells import need_number, read_figure, read_word
from budgets.importers.columns import Role
from budgets.importers.export import Kind
from budgets.importers.export_builder import ExportBuilder, SolutionBuilder
from budgets.importers.headings import element_of, find, header_rows, key, split_unit
from budgets.importers.measurement_date import date_column
from budgets.importers.table import is_summary, refuse_split_cells
from budgets.importers.unread_columns import skip_unread
from labunc.errors import Invalid
from labunc.tables import Sheet

_EXAMPLE = """\
Name,Kind,Sample,Portion,Mass (g),Spike (g),Isotopes,Certified ratio,Ratio 1,Ratio 2,Ratio 3
Spike,spike,,,,,Cu 63/65,0.0031,,,
K 1,mass bias,,,,,Cu 63/65,2.2436,2.2011,2.2049,2.2032
Z,standard,,,,,Cu 63/65,,2.2040,2.2018,2.2055
Z + spike,standard blend,,,1.0021,0.9987,Cu 63/65,,0.9821,0.9809,0.9833
X,sample,Example,,,,Cu 63/65,,2.2027,2.2061,2.2039
X + spike,sample blend,Example,1,0.2013,1.0042,Cu 63/65,,0.9912,0.9931,0.9904
K 2,mass bias,,,,,Cu 63/65,2.2436,2.2058,2.2036,2.2071
"""
TEMPLATE = tuple(tuple(line.split(",")) for line in _EXAMPLE.splitlines())

_ISOTOPE = r"([A-Za-z]{1,2})?[ -]?(\d{1,3}) ?([A-Za-z]{1,2})?"
_RATIO = re.compile(rf"(?:ratio )?{_ISOTOPE} ?[/:] ?{_ISOTOPE}(?: ratio)?", re.IGNORECASE)
_READING = re.compile(r"(?:measured)?(?:ratio|reading)\d*")
_HEADINGS = {
    "name": ("name", "solution", "solutionname", "samplename", "sampleid", "label", "sample"),
    "type": ("kind", "type", "role", "sampletype"),
    "sample": ("sample", "samplecode"),
    "portion": ("portion", "determination"),
    "aliquot": ("aliquot",),
    "isotopes": ("isotopes", "isotoperatio", "isotopepair"),
    "element": ("element", "analyte"),
    "certified": ("certifiedratio", "referenceratio", "certified"),
    "replicate": ("replicate", "rep"),
}
_WEIGHINGS = {
    "mass": ("mass", "samplemass", "weight", "sampleweight"),
    "spike": ("spike", "spikemass", "spikeweight", "massofspike"),
    "wet": ("wet", "wetmass", "wetweight"),
    "dry": ("dry", "drymass", "dryweight"),
}
_IN_A_GRAM = {"g": 1, "mg": 1000}


def ratio_name(text: str, element: str = "") -> str:
    """Spell "208Pb/206Pb" and its like as "Pb 208/206"; "" if it is no ratio of one element."""
    if not (match := _RATIO.fullmatch(text[:60].strip())):
        return ""
    said = {element_of(word) for word in (element, *match.group(1, 3, 4, 6)) if word}
    return f"{said.pop()} {match[2]}/{match[5]}" if len(said) == 1 and all(said) else ""


def read(sheets: Sequence[Sheet]) -> ExportBuilder | None:
    for sheet in sheets:
        for row, keys in header_rows(sheet):
            if find(keys, *_HEADINGS["name"]) is None:
                continue
            is_wide = any(map(ratio_name, sheet.texts(row)))
            if is_wide or (any(map(_READING.fullmatch, keys)) and _names_ratios(sheet, row, keys)):
                return _Table(sheet, row, keys).read()
    return None


def _names_ratios(sheet: Sheet, header: int, keys: list[str]) -> bool:
    """Whether a column names isotopes: a "Ratio" alone may be one of peak areas."""
    column = find(keys, *_HEADINGS["isotopes"], *_HEADINGS["element"])
    below = range(header + 1, len(sheet.rows))
    return any(_RATIO.fullmatch(sheet.text(row, column)[:60]) for row in below)


class _Table:
    def __init__(self, sheet: Sheet, header: int, keys: list[str]) -> None:
        self.sheet, self.header, self.keys = sheet, header, keys
        self.at = {what: find(keys, *names) for what, names in _HEADINGS.items()}
        headings = sheet.texts(header)
        self.wide = {i: name for i, text in enumerate(headings) if (name := ratio_name(text))}
        self.readings = [i for i, name in enumerate(keys) if _READING.fullmatch(name)]
        if self.wide:
            self.readings, self.at["certified"] = [], None
        bare = [key(split_unit(text)[0]) for text in headings]
        found = {what: find(bare, *names) for what, names in _WEIGHINGS.items()}
        self.weighings = {what: index for what, index in found.items() if index is not None}
        self.builder = ExportBuilder("Plain table of isotope ratios")
        self.builder.sheets.append(sheet)
        self.builder.holds_ratios = True

    def read(self) -> ExportBuilder:
        sheet, builder, rows = self.sheet, self.builder, []
        last_heading = max(i for i, text in enumerate(sheet.texts(self.header)) if text)
        solution: SolutionBuilder | None = None
        before: list[str] = []
        for row in range(self.header + 1, len(sheet.rows)):
            if sheet.is_empty(row) or sheet.rows[row] == sheet.rows[self.header]:
                continue
            name = self._text(row, "name")
            if not name or is_summary(name) or sheet.rows[row].count("") == sheet.width - 1:
                builder.skip(sheet.place(row), "It is no solution with figures.")
                continue
            refuse_split_cells(sheet, row, last_heading)
            rows.append(row)
            identity = [self._text(row, what) for what in ("type", "sample", "portion", "aliquot")]
            columns = self._columns(row)
            # A row of several readings is a whole measurement; one of a single reading is not.
            is_again = solution and self.readings[1:] and any(map(solution.figures.get, columns))
            if solution is None or [name, *identity] != before or is_again:
                solution, before = self._started(row, name), [name, *identity]
            self._take(solution, row, columns)
        if (dated := date_column(self.keys)) is not None:
            builder.dates += [sheet.rows[row][dated] for row in rows]
        read = {dated, *self.at.values(), *self.wide, *self.readings, *self.weighings.values()}
        if unread := skip_unread(builder, sheet, sheet.texts(self.header), rows, read):
            builder.warnings.append(f"Columns of numbers that were not read: {', '.join(unread)}.")
        return builder

    def _text(self, row: int, what: str) -> str:
        return read_word(self.sheet, row, self.at[what])

    def _columns(self, row: int) -> dict[str, list[int]]:
        """By ratio, the columns that hold this row's readings."""
        if self.wide:
            names = dict.fromkeys(self.wide.values())
            return {name: [i for i, own in self.wide.items() if own == name] for name in names}
        isotopes, element = self._text(row, "isotopes"), self._text(row, "element")
        if name := ratio_name(isotopes, element) if isotopes else ratio_name(element):
            return {name: self.readings}
        if isotopes or any(self.sheet.text(row, index) for index in self.readings):
            place = self.sheet.place(row)
            raise Invalid(
                f'{place}: "{(isotopes or element)[:40]}" does not name a ratio. Write the element '
                'and its two masses under "Isotopes", as in "Pb 208/206".',
                place,
            )
        return {}

    def _started(self, row: int, name: str) -> SolutionBuilder:
        solution = self.builder.row(row, name, self.sheet.place(row))
        solution.type, solution.kind = self._text(row, "type"), Kind.SAMPLE
        if self.at["sample"] != self.at["name"]:
            solution.blend.sample = self._text(row, "sample")
        if (index := self.at["portion"]) is not None and self._text(row, "portion"):
            number = read_figure(self.sheet, row, index)[0]
            if not number or number % 1 or not 0 < number <= 100:
                place = self.sheet.place(row, index)
                raise Invalid(f"{place}: number a sample's portions 1, 2, 3.", place)
            solution.blend.portion = int(number)
        return solution

    def _take(self, solution: SolutionBuilder, row: int, columns: dict[str, list[int]]) -> None:
        sheet, certified = self.sheet, self.at["certified"]
        for name, indices in columns.items():
            for index in indices:
                if read_word(sheet, row, index):
                    solution.of(name).take(Role.SIGNAL_REPLICATE, sheet, row, index)
            if certified is not None and self._text(row, "certified"):
                need_number(sheet, row, certified)
                solution.of(name).take(Role.NOMINAL, sheet, row, certified)
        for what, index in self.weighings.items():
            if read_word(sheet, row, index):
                grams = self._grams(row, index)
                if solution.blend.grams.setdefault(what, grams) != grams:
                    place = sheet.place(row, index)
                    raise Invalid(
                        f'{place}: "{solution.name}" has another mass in the row above. Give each '
                        "blend a name or a portion number of its own.",
                        place,
                    )

    def _grams(self, row: int, index: int) -> float:
        heading, place = self.sheet.text(self.header, index), self.sheet.place(row, index)
        unit = split_unit(heading)[1].casefold()
        if unit not in _IN_A_GRAM:
            place = self.sheet.place(self.header, index)
            raise Invalid(f'{place}: end the heading "{heading}" with (g) or (mg).', place)
        mass, flag = read_figure(self.sheet, row, index)
        if mass is None or flag not in ("", unit) or not 0 < mass < 1e9:
            raise Invalid(f"{place}: a mass must be a number above zero, in {unit}.", place)
        return float(f"{mass / _IN_A_GRAM[unit]:.15g}")
