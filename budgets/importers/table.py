"""Reads the rows under a header whose columns are known, be the table long or wide."""

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import pairwise, product

from budgets.importers.cells import read_factor, read_word
from budgets.importers.columns import OF_ROW, REPLICATE_OF, RESULTS, Column, Role
from budgets.importers.export import Kind
from budgets.importers.export_builder import ExportBuilder, SolutionBuilder
from budgets.importers.headings import find, key
from budgets.importers.measurement_date import date_column
from budgets.importers.reading_builder import MAX_FIGURE, ReadingBuilder
from budgets.importers.solution_kinds import kind_of_name, kind_of_type
from budgets.importers.unread_columns import skip_unread
from labunc.errors import Invalid
from labunc.tables import Sheet, limits, text_of
from labunc.tables.numbers import is_number

# Spreadsheets write truth values in their user's language.
_YES = "true 1 yes y x wahr vrai verdadero verdadeiro vero waar sant sann sand tosi prawda pravda"
_DASHES = str.maketrans(dict.fromkeys("‐‑‒–—−", "-"))
_YES_WORDS = {*_YES.split(), "igaz", "doğru", "истина", "ja", "oui", "si", "sí", "真", "是"}
_NO = "false 0 no n falsch faux falso onwaar falskt falsk usann epätosi fałsz nepravda"
_NO_WORDS = {*_NO.split(), "", "hamis", "yanliş", "yanlış", "ложь", "nein", "non", "假", "否"}
_SUMMARIES = {
    *("total", "totals", "sum", "mean", "average", "maximum", "minimum"),
    *("rsd", "stddev", "relstddev", "standarddeviation"),
}
_REPORTED = (Role.CONCENTRATION, Role.MEASURED)
_WITH_NOMINAL = re.compile(r"([-−]?\d[\d.,]*) ?[(\[] ?(\d[\d.,]*) ?[)\]]")


def is_summary(name: str) -> bool:
    """Whether a row of this name sums up others."""
    return key(name) in _SUMMARIES


def columns_named(keys: Sequence[str], headings: dict[Role, tuple[str, ...]]) -> list[Column]:
    """Find, for each role, the column with the first of its headings that is there."""
    found = {role: find(keys, *names) for role, names in headings.items()}
    return [Column(index, role) for role, index in found.items() if index is not None]


def columns_matching(keys: Sequence[str], patterns: dict[str, Role]) -> list[Column]:
    pairs = product(enumerate(keys), patterns.items())
    return [Column(i, role) for (i, name), (pattern, role) in pairs if re.fullmatch(pattern, name)]


def read_table(
    builder: ExportBuilder,
    sheet: Sheet,
    header: int,
    columns: Sequence[Column],
    also_read: Iterable[int | None] = (),
) -> dict[int, tuple[SolutionBuilder, str]]:
    """Collect the rows below `header`, and return each one's solution and analyte, if it has one.

    Other columns of numbers are listed as skipped, unless the caller names them in `also_read`.
    """
    builder.sheets.append(sheet)
    at = {column.role: column.index for column in columns if column.role in OF_ROW}
    figures = [column for column in columns if column.role not in OF_ROW]
    analytes = list(dict.fromkeys(column.analyte for column in figures if column.analyte))
    rows = list(_data_rows(builder, sheet, header, at, figures))
    if not rows:
        _refuse_without_names(sheet, header, at[Role.NAME])
    spread = 1 if Role.ANALYTE in at else len(analytes)
    limits.check_cells(len(rows) * sum(1 if column.analyte else spread for column in figures))
    named = {row: sheet.text(row, at.get(Role.ANALYTE)) for row in rows}
    # The commonest spelling is met first, and so is the one kept.
    usual = {
        name: builder.spellings[name] for name, _ in Counter(named.values()).most_common() if name
    }
    own = {row: usual.get(name, "") for row, name in named.items()}
    keys = [key(text) for text in sheet.texts(header)]
    dated, level = date_column(keys), find(keys, "level")
    if dated is not None:
        builder.dates += [sheet.rows[row][dated] for row in rows]
    read = {dated, level, *also_read, *(column.index for column in columns)}
    builder.unread += skip_unread(builder, sheet, sheet.texts(header), rows, read)
    solutions, started = {}, set()
    names = _alike([sheet.text(row, at[Role.NAME]) for row in rows])
    for row, name, identity in zip(rows, names, _identities(sheet, names, own, at), strict=True):
        solution = builder.row(identity, name, sheet.place(row))
        solutions[row] = solution, own[row]
        if identity not in started:
            started.add(identity)
            _describe(solution, sheet, row, at)
            solution.level = solution.level or read_word(sheet, row, level)
        if Role.DILUTION in at:
            solution.dilute(read_factor(sheet, row, at[Role.DILUTION]), sheet.place(row), own[row])
        unit = read_word(sheet, row, at.get(Role.UNIT))
        measured_unit = read_word(sheet, row, at.get(Role.MEASURED_UNIT)) or unit
        shared = [own[row]] if Role.ANALYTE in at else analytes
        for column in figures:
            role = column.role
            if Role.REPLICATE in at:
                role = REPLICATE_OF.get(role, role)
            in_unit = column.unit or (measured_unit if role is Role.MEASURED else unit)
            for analyte in [column.analyte] if column.analyte else shared:
                found = solution.of(analyte)
                if not (
                    role in _REPORTED
                    and _took_brackets(solution, found, role, sheet, row, column.index, in_unit)
                ):
                    found.take(role, sheet, row, column.index, in_unit)
    return solutions


def _took_brackets(
    solution: SolutionBuilder,
    found: ReadingBuilder,
    role: Role,
    sheet: Sheet,
    row: int,
    column: int,
    unit: str,
) -> bool:
    """Read "10.312 (10.000)" as a concentration and its nominal, if the row is no sample's."""
    cell = sheet.rows[row][column]
    match = _WITH_NOMINAL.fullmatch(cell[:100]) if isinstance(cell, str) else None
    if not match:
        return False
    kind = kind_of_type(solution.type, solution.name, False) or kind_of_name(solution.name)
    value, nominal = (sheet.number(row, column, part) for part in match.groups())
    # Far from the value, the bracket is more likely a standard deviation.
    if kind is Kind.SAMPLE or 0 < 3 * nominal < value or abs(value) + nominal > MAX_FIGURE:
        return False
    found.values.setdefault(role, []).append(value)
    found.values.setdefault(Role.NOMINAL, [nominal])
    found.units[role] = unit
    return True


def _refuse_without_names(sheet: Sheet, header: int, column: int) -> None:
    below = [row for row in range(header + 1, len(sheet.rows)) if not sheet.is_empty(row)]
    if below and not any(sheet.text(row, column) for row in below):
        place = sheet.place(header, column)
        raise Invalid(
            f'{place}: the column "{sheet.text(header, column) or "Name"}" is empty. '
            "Give every solution a name.",
            place,
        )


def _data_rows(
    builder: ExportBuilder, sheet: Sheet, header: int, at: dict[Role, int], figures: list[Column]
) -> Iterator[int]:
    results = [column.index for column in figures if column.role in RESULTS]
    last_heading = max(
        (i for row in sheet.rows[: header + 1] for i, cell in enumerate(row) if cell != ""),
        default=0,
    )
    last_heading = max(last_heading, *(column.index for column in figures), 0)
    for row in range(header + 1, len(sheet.rows)):
        cells, name = sheet.rows[row], sheet.text(row, at[Role.NAME])
        if sheet.is_empty(row) or cells in sheet.rows[max(header - 3, 0) : header + 1]:
            continue
        if name and name == sheet.text(header, at[Role.NAME]) and _is_header(sheet, row, results):
            raise Invalid(
                f"{sheet.place(row)}: a second table with other columns starts here. "
                "Save each table as a file of its own.",
                sheet.place(row),
            )
        if not name:
            builder.skip(sheet.place(row), "It names no solution.")
        elif cells.count("") == sheet.width - 1:
            builder.skip(sheet.place(row), f'It holds nothing but "{name[:60]}".')
        elif is_summary(name):
            builder.skip(sheet.place(row), "It sums up other rows.")
        elif Role.ANALYTE in at and not sheet.text(row, at[Role.ANALYTE]):
            builder.skip(sheet.place(row), "It names no analyte.")
        else:
            refuse_split_cells(sheet, row, last_heading)
            yield row


def refuse_split_cells(sheet: Sheet, row: int, last_heading: int) -> None:
    """Refuse a row of a CSV file that has numbers beyond its header."""
    beyond = sheet.rows[row][last_heading + 1 :]
    if sheet.separator == "," and any(text_of(cell)[:1].isdigit() for cell in beyond):
        raise Invalid(
            f"{sheet.place(row)} has more cells than the header. A comma in a name or a "
            "number may have split a cell: put it in quotation marks, or save as XLSX.",
            sheet.place(row),
        )


def _is_header(sheet: Sheet, row: int, results: list[int]) -> bool:
    """Whether the result columns hold headings: longer than flags, and not numbers."""
    texts = [sheet.text(row, column) for column in results]
    return any(len(key(text)) > 3 and not is_number(text) for text in texts)


def _alike(names: list[str]) -> list[str]:
    """Give names that differ only in the kind of dash or space their commonest spelling."""
    first: dict[str, str] = {}
    usual = {
        name: first.setdefault(" ".join(name.translate(_DASHES).split()), name)
        for name, _ in Counter(names).most_common()
    }
    return [usual[name] for name in names]


def _identities(
    sheet: Sheet, names: list[str], own: dict[int, str], at: dict[Role, int]
) -> Iterator[Hashable]:
    """Tells solutions of one name apart: a new one starts where a reading would come twice."""
    analytes = list(own.values())
    readings = [(analyte, sheet.text(row, at.get(Role.REPLICATE))) for row, analyte in own.items()]
    # A table sorted by analyte has no solution in one piece.
    if _changes(analytes) < _changes(names):
        seen: Counter[Hashable] = Counter()
        for name, reading in zip(names, readings, strict=True):
            seen[name, reading] += 1
            yield name, seen[name, reading]
        return
    occurrences: Counter[str] = Counter()
    previous = None
    held: set[Hashable] = set()
    for name, reading in zip(names, readings, strict=True):
        if name != previous or reading in held:
            occurrences[name] += 1
            previous, held = name, set()
        held.add(reading)
        yield name, occurrences[name]


def _changes(values: list[str]) -> int:
    return sum(a != b for a, b in pairwise(values))


def _describe(solution: SolutionBuilder, sheet: Sheet, row: int, at: dict[Role, int]) -> None:
    solution.type = solution.type or sheet.text(row, at.get(Role.TYPE))
    word = read_word(sheet, row, at.get(Role.REJECTED)).casefold()
    if word not in _YES_WORDS | _NO_WORDS:
        place = sheet.place(row, at[Role.REJECTED])
        raise Invalid(
            f'{place}: "{word[:40]}" does not say whether the row was rejected. '
            "Write TRUE or FALSE.",
            place,
        )
    solution.rejected = word in _YES_WORDS
