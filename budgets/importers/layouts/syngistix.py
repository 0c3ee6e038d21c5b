"""PerkinElmer Syngistix: a sheet per quantity, whose header recurs when the analytes change."""

from collections import Counter
from collections.abc import Sequence

from budgets.importers.columns import RELATIVE, Role
from budgets.importers.export import Kind
from budgets.importers.export_builder import ExportBuilder, SolutionBuilder
from budgets.importers.headings import (
    CONCENTRATION_UNIT,
    SIGNAL_UNIT,
    element_of,
    find,
    header_rows,
    key,
    split_unit,
)
from budgets.importers.solution_kinds import kind_of_name
from budgets.importers.unread_columns import skip_unread
from labunc.tables import Sheet

_OWN_HEADINGS = {"acquisitiontime", "qcstatus", "datasetfile", "methodfile"}
# Sheets' names, in order of preference.
_NET = ("netintensities", "correctedintensities")
_SIGNALS = (*_NET, "rawintensities", "intensities")
_UNFACTORED = ("unfactoredconcentrations", "concincalibunits")
_CONCENTRATIONS = (*_UNFACTORED, "concentrations", "concinsampleunits")
_RECOVERIES = "internalstandards"
_END_OF_CALIBRATION = "calibrationcurves"


def read(sheets: Sequence[Sheet]) -> ExportBuilder | None:
    own = {key(s.name): s for s in sheets if any(_is_header(keys) for _, keys in header_rows(s))}
    if not own:
        return None
    builder = ExportBuilder("PerkinElmer Syngistix")
    signals = next((name for name in _SIGNALS if name in own), None)
    concentrations = next((name for name in _CONCENTRATIONS if name in own), None)
    if signals is None and concentrations is None:
        _read_sheet(builder, next(iter(own.values())), None)
        builder.warnings.append(
            "The sheet's name is lost, so the file does not say whether its signals are net of "
            "the blank or its concentrations include dilutions. The whole workbook does."
        )
    for name, role, rsd in (
        (signals, Role.SIGNAL, Role.SIGNAL_RSD),
        (concentrations, Role.CONCENTRATION, Role.CONCENTRATION_RSD),
    ):
        if name:
            _read_sheet(builder, own[name], role)
            if f"{name}rsds" in own:
                _read_sheet(builder, own[f"{name}rsds"], rsd)
    builder.corrected_signals = signals in _NET
    builder.net_signals = signals in _NET if signals or concentrations else None
    builder.standards_show_nominals = concentrations == "concincalibunits"
    if concentrations and concentrations not in _UNFACTORED:
        builder.warnings.append(
            f'The sheet "{own[concentrations].name}" includes the weights and dilutions entered '
            "in Syngistix. Export the unfactored concentrations to have them as measured."
        )
    for sheet in sheets:
        if key(sheet.name) == _END_OF_CALIBRATION:
            _read_entered(builder, sheet)
    if _RECOVERIES in own and (signals or concentrations):
        _read_recoveries(builder, own[_RECOVERIES])
    return builder


def _is_header(keys: list[str]) -> bool:
    return "sampleid" in keys and bool(_OWN_HEADINGS & set(keys))


def _read_sheet(builder: ExportBuilder, sheet: Sheet, role: Role | None) -> None:
    """Read one sheet, matching solutions by name and time since sheets differ in their rows."""
    is_first = not builder.sheets
    builder.sheets.append(sheet)
    keys: list[str] = []
    headings: list[str] = []
    analytes: dict[int, tuple[str, str]] = {}
    seen: Counter[tuple[str, str]] = Counter()
    since_curve: list[SolutionBuilder] = []
    for row in range(len(sheet.rows)):
        texts = sheet.texts(row)
        if _is_header(found := [key(text) for text in texts[:20]]):
            keys, headings = found, texts
            analytes = {i: _analyte(t) for i, t in enumerate(texts) if _is_analyte(t)}
            continue
        name = texts[keys.index("sampleid")] if keys else ""
        if key(name) == _END_OF_CALIBRATION:
            if is_first:
                _mark_calibration(since_curve)
                builder.skip(sheet.place(row), "It marks the end of a calibration.")
            since_curve = []
        elif name:
            taken = (name, sheet.text(row, find(keys, "acquisitiontime")))
            seen[taken] += 1
            builder.dates.append(taken[1])
            identity = (*taken, seen[taken])
            if not is_first and identity not in builder.rows:
                builder.skip(sheet.place(row), f'"{name}" is not on the first sheet read.')
                continue
            since_curve.append(solution := builder.row(identity, name, sheet.place(row)))
            for index, (analyte, unit) in analytes.items():
                _take(solution, analyte, role or _role_of(unit), sheet, row, index, unit)
            # The first column only numbers the rows.
            read = {*analytes, keys.index("sampleid"), *([0] if not keys[0] else [])}
            skip_unread(builder, sheet, headings, [row], read)


def _read_recoveries(builder: ExportBuilder, sheet: Sheet) -> None:
    """Read the internal standards' recoveries, which are fractions unless they show a % sign."""
    recoveries = ExportBuilder(builder.layout)
    _read_sheet(recoveries, sheet, Role.SIGNAL_RSD)  # written as an RSD is
    builder.sheets.append(sheet)
    for identity in filter(builder.rows.__contains__, recoveries.rows):
        for name, found in recoveries.rows[identity].figures.items():
            if percent := found.values.get(Role.SIGNAL_RSD):
                builder.internal_standards.add(name)
                figures = builder.rows[identity].of(name)
                figures.values[Role.MEASURED], figures.units[Role.MEASURED] = percent, "%"


def _take(
    solution: SolutionBuilder,
    analyte: str,
    role: Role | None,
    sheet: Sheet,
    row: int,
    index: int,
    unit: str,
) -> None:
    if role is None:
        return
    figures = solution.of(analyte)
    figures.take(role, sheet, row, index, unit)
    if role in RELATIVE and role in figures.values and "%" not in sheet.text(row, index):
        figures.values[role][-1] *= 100  # Syngistix writes fractions


def _is_analyte(heading: str) -> bool:
    return bool(element_of(heading)) and any(c.isdigit() or c == "(" for c in heading)


def _analyte(heading: str) -> tuple[str, str]:
    name, unit = split_unit(heading)
    return (name, unit) if _role_of(unit) else (heading, "")


def _role_of(unit: str) -> Role | None:
    if SIGNAL_UNIT.fullmatch(unit):
        return Role.SIGNAL
    return Role.CONCENTRATION if CONCENTRATION_UNIT.fullmatch(unit) else None


def _mark_calibration(solutions: list[SolutionBuilder]) -> None:
    """Mark the last blank before a curve as its blank, and what follows as its standards."""
    blanks = (Kind.BLANK, Kind.CHECK_BLANK)
    starts = [i for i, solution in enumerate(solutions) if kind_of_name(solution.name) in blanks]
    if starts and starts[-1] < len(solutions) - 1:
        solutions[starts[-1]].kind = Kind.BLANK
        for solution in solutions[starts[-1] + 1 :]:
            solution.kind = Kind.STANDARD


def _read_entered(builder: ExportBuilder, sheet: Sheet) -> None:
    """Read the nominal concentrations from the small table under each analyte's name."""
    builder.sheets.append(sheet)
    entered: dict[tuple[str, str], set[float]] = {}
    analyte, name_at, nominal_at = "", 0, None
    for row in range(1, len(sheet.rows)):
        keys = [key(text) for text in sheet.texts(row)]
        if "sampleid" in keys:
            name_at, nominal_at = keys.index("sampleid"), find(keys, "enteredconc")
            analyte = sheet.text(row - 1, name_at)
        elif nominal_at is not None and sheet.text(row, nominal_at)[:1].isdigit():
            standard = (sheet.text(row, name_at), builder.spellings[analyte])
            entered.setdefault(standard, set()).add(sheet.number(row, nominal_at))
    for solution in builder.rows.values():
        for analyte, figures in solution.figures.items():
            nominals = entered.get((solution.name, analyte), set())
            if solution.kind and len(nominals) == 1:
                figures.values[Role.NOMINAL] = list(nominals)
