"""PerkinElmer ELAN reports: a block per solution, with small tables of means and replicates."""

import re
from collections.abc import Sequence

from budgets.importers.columns import Role
from budgets.importers.export_builder import ExportBuilder, SolutionBuilder
from budgets.importers.headings import find, header_rows, key
from budgets.importers.unread_columns import skip_unread
from labunc.tables import Sheet

_SAMPLE_ID = re.compile(r"sample ?id ?:(.*)", re.IGNORECASE)
_QUANTITIES = {
    "measintensmean": Role.SIGNAL,
    "measintensrsd": Role.SIGNAL_RSD,
    "measintenssd": Role.SIGNAL_SD,
    "measintensity": Role.SIGNAL_REPLICATE,
    "concmean": Role.CONCENTRATION,
    "concsd": Role.CONCENTRATION_SD,
    "concrsd": Role.CONCENTRATION_RSD,
    "concentration": Role.CONCENTRATION_REPLICATE,
}


def read(sheets: Sequence[Sheet]) -> ExportBuilder | None:
    for sheet in sheets:
        rows = list(header_rows(sheet))
        if any(_name(sheet.texts(row)) is not None for row, _ in rows) and any(
            _is_header(keys) for _, keys in rows
        ):
            return _read(sheet)
    return None


def _read(sheet: Sheet) -> ExportBuilder:
    builder = ExportBuilder("PerkinElmer ELAN")
    builder.sheets.append(sheet)
    solution: SolutionBuilder | None = None
    header: list[str] = []
    headings: list[str] = []
    for row in range(len(sheet.rows)):
        texts = sheet.texts(row)
        keys = [key(text) for text in texts]
        if (name := _name(texts)) is not None:
            solution = builder.row(row, name or f"Unnamed, row {row + 1}", sheet.place(row))
            header = []
        elif _is_header(keys):
            header, headings = keys, texts
        elif solution and "sampletype" in keys[:1] and len(texts) > 1:
            solution.type = texts[1]
        elif "sampledatetime" in keys[:-1]:
            builder.dates.append(texts[keys.index("sampledatetime") + 1])
        elif solution and header:
            _take(builder, solution, sheet, row, header)
            read = [i for i, name in enumerate(header) if name in (*_QUANTITIES, "mass", "")]
            skip_unread(builder, sheet, headings, [row], read)
    if any(
        Role.CONCENTRATION in f.values for r in builder.rows.values() for f in r.figures.values()
    ):
        builder.warnings.append(
            '"Conc. Mean" includes any weights and dilutions entered at the instrument.'
        )
    return builder


def _take(
    builder: ExportBuilder, solution: SolutionBuilder, sheet: Sheet, row: int, header: list[str]
) -> None:
    at = header.index("analyte")
    element, mass = sheet.text(row, at), sheet.text(row, header.index("mass"))
    if not element or not mass[:1].isdigit() or element.endswith(":"):
        return
    analyte = f"{element} {mass}"
    if any(">" in text for text in sheet.texts(row)[:at]):  # the bracket's mark: |> or [>
        builder.internal_standards.add(analyte)
    unit = sheet.text(row, find(header, "sampleunit", "reportunit"))
    for index, heading in enumerate(header):
        if heading in _QUANTITIES:
            solution.of(analyte).take(_QUANTITIES[heading], sheet, row, index, unit)


def _name(texts: list[str]) -> str | None:
    filled = [text for text in texts if text]
    match = _SAMPLE_ID.fullmatch(filled[0]) if filled else None
    return (match[1].strip() or "".join(filled[1:2])) if match else None


def _is_header(keys: list[str]) -> bool:
    return "analyte" in keys and "mass" in keys
