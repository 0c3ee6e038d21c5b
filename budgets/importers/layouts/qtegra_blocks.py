"""Thermo Qtegra's data export: header rows of quantity, replicate, analyte and unit."""

import re
from collections.abc import Sequence

from budgets.importers.columns import REPLICATE_OF, RESULTS, Column, Role
from budgets.importers.export_builder import ExportBuilder
from budgets.importers.headings import HEADER_ROWS, header_rows, key, split_unit
from budgets.importers.measurement_date import date_column
from budgets.importers.table import columns_named, read_table
from budgets.importers.unread_columns import skip_unread
from labunc.tables import Sheet
from labunc.tables.numbers import is_number

# In order of preference. The corrected intensities are those that Qtegra calibrates on.
_SIGNALS = ("iscorrectedintensity", "raw", "rawintensity", "intensity")
_CONCENTRATIONS = ("extcal", "intcal", "concentration", "extcalconcentration")
_BLOCK = re.compile(
    rf"({'|'.join((*_SIGNALS, *_CONCENTRATIONS))}|(?:extcal)?measuredconcentration)"
    r"(average|std|rsd|standardconcentration|intensity|concentration|)"
)
_OF_SOLUTION = {
    Role.NAME: ("label", "samplename", "identifier"),
    Role.TYPE: ("sampletype",),
    Role.DILUTION: ("totaldilutionfactor", "dilutionfactor"),
}


def read(sheets: Sequence[Sheet]) -> ExportBuilder | None:
    for sheet in sheets:
        for row, keys in header_rows(sheet):
            if any(name.endswith("average") and _BLOCK.fullmatch(name) for name in keys):
                below = range(row, min(len(sheet.rows), row + HEADER_ROWS))
                header = [r for r in below if not sheet.is_empty(r)][:4]
                # The replicate row may have been taken out, but the units always come last.
                while header and not any(
                    t[:3].upper() in ("Y (", "Y(") for t in sheet.texts(header[-1])
                ):
                    header.pop()
                if len(header) >= 3 and (builder := _read(sheet, header)):
                    return builder
    return None


def _read(sheet: Sheet, header: list[int]) -> ExportBuilder | None:
    builder = ExportBuilder("Thermo Qtegra")
    blocks, analytes, units = (sheet.texts(row) for row in (header[0], *header[-2:]))
    matches = [_BLOCK.fullmatch(key(block)) for block in blocks]
    families = {match[1] for match in matches if match and match[2] == "average"}
    signal = next((family for family in _SIGNALS if family in families), None)
    concentration = next((family for family in _CONCENTRATIONS if family in families), None)
    builder.corrected_signals = signal == _SIGNALS[0]
    columns: list[Column] = []
    unused: dict[str, None] = {}
    for index, match in enumerate(matches):
        role = _role(match[1], match[2], signal, concentration) if match else None
        unit = split_unit(units[index])[1]
        if role and analytes[index]:
            columns.append(Column(index, role, analytes[index], unit))
            if role in (Role.CONCENTRATION, Role.MEASURED) and unit == "%":
                builder.internal_standards.add(analytes[index])
        elif "." in blocks[index]:
            unused[blocks[index]] = None
    of_solution = _solution_columns(sheet, header)
    if not of_solution or not any(column.role in RESULTS for column in columns):
        return None
    for block in unused:
        survey = "survey" in key(block)
        builder.skip(
            f'Block "{block}"',
            "A survey scan is not a calibrated result." if survey else "It is not needed.",
        )
    rows = read_table(builder, sheet, header[-1], [*of_solution, *columns], range(sheet.width))
    read = {column.index for column in (*of_solution, *columns)}
    read |= {index for index, block in enumerate(blocks) if block in unused}
    headings = [
        " ".join(filter(None, texts)) for texts in zip(*map(sheet.texts, header), strict=True)
    ]
    skip_unread(builder, sheet, headings, rows, read)
    for row in header[:-1]:
        dated = date_column([key(text) for text in sheet.texts(row)])
        builder.dates += [sheet.text(number, dated) for number in rows]
    if (
        concentration
        and not any(c.role in (Role.DILUTION, Role.MEASURED) for c in (*of_solution, *columns))
        and not signal
    ):
        builder.warnings.append(
            "The concentrations include any dilution factor entered in Qtegra, and the file does "
            'not show it. Export "Dilution Factor" if samples were diluted.'
        )
    return builder


def _role(
    family: str, statistic: str, signal: str | None, concentration: str | None
) -> Role | None:
    if statistic == "standardconcentration":
        return Role.NOMINAL
    if family == signal:
        mean, sd, rsd = Role.SIGNAL, Role.SIGNAL_SD, Role.SIGNAL_RSD
    elif family == concentration:
        mean, sd, rsd = Role.CONCENTRATION, Role.CONCENTRATION_SD, Role.CONCENTRATION_RSD
    elif family.endswith("measuredconcentration"):
        if statistic == "average":
            return Role.MEASURED
        return Role.CONCENTRATION_RSD if statistic == "rsd" and not concentration else None
    else:
        return None
    return {"average": mean, "std": sd, "rsd": rsd}.get(statistic, REPLICATE_OF[mean])


def _solution_columns(sheet: Sheet, header: list[int]) -> list[Column]:
    """Find the sample list's columns, which may be headed in any header row or not at all."""
    found: dict[Role, Column] = {}
    for row in header:
        for column in columns_named([key(text) for text in sheet.texts(row)], _OF_SOLUTION):
            found.setdefault(column.role, column)
    if Role.NAME not in found:
        body = range(header[-1] + 1, len(sheet.rows))
        unheaded = [i for i in range(sheet.width) if not sheet.text(header[-1], i)]
        cells = {i: [text for row in body if (text := sheet.text(row, i))] for i in unheaded}
        filled = [i for i in unheaded if cells[i]]
        if not filled:
            return []
        # The first counts the rows, if there are two, and the second holds the labels.
        counts = 2 * sum(map(is_number, cells[filled[0]])) > len(cells[filled[0]])
        found[Role.NAME] = Column(filled[1 if counts and len(filled) > 1 else 0], Role.NAME)
    return list(found.values())
