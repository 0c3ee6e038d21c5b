"""PerkinElmer WinLab: a line per solution and wavelength."""

import re
from collections.abc import Sequence

from budgets.importers.columns import Role
from budgets.importers.export import Kind
from budgets.importers.export_builder import ExportBuilder
from budgets.importers.headings import find, header_rows
from budgets.importers.table import columns_matching, columns_named, read_table
from labunc.tables import Sheet

_IN_CALIBRATION_UNITS = ("conccalib", "reportedconccalib")
_IN_SAMPLE_UNITS = ("concsamp", "reportedconcsamp")
_HEADINGS = {
    Role.NAME: ("sampleid",),
    Role.ANALYTE: ("analytename", "elem"),
    Role.SIGNAL: ("intcorr", "abscorr", "intnet"),
    Role.SIGNAL_RSD: ("rsdcorrint", "rsdcorrabs"),
    Role.SIGNAL_SD: ("sdcorrint", "sdcorrabs"),
    Role.CONCENTRATION_RSD: ("rsdconc",),
}
_REPLICATES = {r"(int|abs)corr\d+": Role.SIGNAL_REPLICATE, r"conccalib\d+": Role.MEASURED_REPLICATE}
_NOMINAL = re.compile(r"\[\s*(.+?)\s*\]")


def read(sheets: Sequence[Sheet]) -> ExportBuilder | None:
    results = (*_HEADINGS[Role.SIGNAL], *_IN_CALIBRATION_UNITS, *_IN_SAMPLE_UNITS)
    for sheet in sheets:
        for row, keys in header_rows(sheet):
            if None not in (
                find(keys, *n) for n in (("sampleid",), _HEADINGS[Role.ANALYTE], results)
            ):
                return _read(sheet, row, keys)
    return None


def _read(sheet: Sheet, header: int, keys: list[str]) -> ExportBuilder:
    builder = ExportBuilder("PerkinElmer WinLab")
    builder.net_signals = builder.corrected_signals = bool({"intcorr", "abscorr"} & set(keys))
    columns = columns_named(keys, _HEADINGS) + columns_matching(keys, _REPLICATES)
    concentration = find(keys, *_IN_CALIBRATION_UNITS, *_IN_SAMPLE_UNITS)
    is_factored = concentration is not None and keys[concentration] in _IN_SAMPLE_UNITS
    if is_factored:
        builder.warnings.append(
            '"Conc (Samp)" includes the weights and dilutions entered in WinLab. '
            'Export "Conc (Calib)" to have the concentrations as measured.'
        )
    reported = [
        i for i, name in enumerate(keys) if name in (*_IN_CALIBRATION_UNITS, *_IN_SAMPLE_UNITS)
    ]
    also_read = [*reported, find(keys, "sampletype")]
    for row, (solution, analyte) in read_table(builder, sheet, header, columns, also_read).items():
        figures = solution.of(analyte)
        unit = _unit(sheet, row, keys, is_factored)
        figures.units[Role.CONCENTRATION] = unit
        bracketed = [
            (i, m[1]) for i in reported if (m := _NOMINAL.fullmatch(sheet.text(row, i)[:60]))
        ]
        if bracketed:
            figures.values[Role.NOMINAL] = [sheet.number(row, *bracketed[0])]
        if concentration is not None and concentration not in dict(bracketed):
            figures.take(Role.CONCENTRATION, sheet, row, concentration, unit)
        # Standards are numbered from 1, blanks from 101, and everything else is 0.
        number = sheet.text(row, find(keys, "sampletype"))
        if number.isdecimal() and len(number) < 4 and 0 < int(number) <= 101 and not reported:
            solution.kind = Kind.BLANK if number == "101" else Kind.STANDARD
    return builder


def _unit(sheet: Sheet, row: int, keys: list[str], is_factored: bool) -> str:
    if not is_factored and "calibunits" in keys:
        return sheet.text(row, keys.index("calibunits"))
    # The sample's unit is the calibration's too only where the two figures are the same.
    pairs = zip(_IN_CALIBRATION_UNITS, _IN_SAMPLE_UNITS, strict=True)
    both = [(keys.index(a), keys.index(b)) for a, b in pairs if a in keys and b in keys]
    alike = any(sheet.text(row, b) in ("", sheet.text(row, a)) for a, b in both[:1])
    return sheet.text(row, find(keys, "sampunits")) if is_factored or alike else ""
