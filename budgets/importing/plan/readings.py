"""Converts a file's reading to the form that a run stores."""

from collections.abc import Sequence
from math import isclose
from typing import Any

from budgets.domain.readings import SolutionKind
from budgets.importers import Reading
from budgets.importing.plan.import_plan import LineMatch, PlannedRow
from labunc.metrology.type_a import mean

StoredReading = dict[str, Any]  # the fields of a domain Reading, as JSON


def stored_reading(match: LineMatch, row: PlannedRow, net_signals: bool | None) -> StoredReading:
    """Convert the row's reading, if any, to concentrations as measured in the method's unit."""
    reading = row.reading(match.column)
    if reading is None:
        return {}
    signals = figures_of(reading.signal, reading.signal_replicates)
    factor = match.factors.get(reading.measured_unit, 1)
    concentrations = [c * factor for c in figures_of(reading.measured, reading.measured_replicates)]
    values: StoredReading = {"concentrations": concentrations, "flag": reading.flag}
    if len(signals or concentrations) == 1:
        values |= {"replicates": reading.replicate_count, "rsd_percent": reading.rsd_percent}
    if net_signals and signals and row.kind == SolutionKind.CALIBRATION_BLANK:
        # The other signals are net of this one, so it has to be net of itself.
        offset = mean(signals)
        signals, values["rsd_percent"] = [signal - offset for signal in signals], None
    values["signals"] = signals
    if reference := row.source.readings.get(match.internal_standard or match.watched):
        values["internal_standard"] = internal_standard_figures(reference)
    if row.index in match.bare_blanks:
        values["left_out"] = "It holds no internal standard, so it has no ratio"
    if row.kind == SolutionKind.STANDARD:
        values["nominal"] = match.nominals.get(row.index)
    else:
        values["nominal"] = match.expected.get(row.index)
    return {name: value for name, value in values.items() if value not in (None, "", [])}


def stored_readings(
    matches: Sequence[LineMatch], row: PlannedRow, net_signals: bool | None
) -> dict[str, StoredReading]:
    readings = {match.line.name: stored_reading(match, row, net_signals) for match in matches}
    return {line: values for line, values in readings.items() if values}


def internal_standard_figures(reading: Reading) -> list[float]:
    """Return its signals, else the recovery or the concentration that the instrument gives."""
    if reading.signal is not None:
        return figures_of(reading.signal, reading.signal_replicates)
    return [x for x in (reading.recovery_percent, reading.measured) if x is not None][:1]


def figures_of(reported: float | None, replicates: Sequence[float]) -> list[float]:
    """Return the replicates, or the instrument's mean if it left one of them out."""
    if reported is None:
        return []
    if len(replicates) > 1:
        rounding = (max(replicates) - min(replicates)) / 50
        if isclose(mean(replicates), reported, rel_tol=1e-5, abs_tol=rounding):
            return list(replicates)
    return [reported]
