"""Converts a file's reading to the form that a run stores."""

from collections.abc import Sequence
from math import isclose
from typing import Any

from budgets.domain.readings import SolutionKind
from budgets.importing.plan.import_plan import LineMatch, PlannedRow
from labunc.metrology.type_a import mean

StoredReading = dict[str, Any]  # the fields of a domain Reading, as JSON


def stored_reading(match: LineMatch, row: PlannedRow, net_signals: bool | None) -> StoredReading:
    """Convert the row's reading, if any, to concentrations as measured in the method's unit."""
    reading = row.reading(match.column)
    if reading is None:
        return {}
    signals = _figures(reading.signal, reading.signal_replicates)
    factor = match.factors.get(reading.measured_unit, 1)
    concentrations = [c * factor for c in _figures(reading.measured, reading.measured_replicates)]
    values: StoredReading = {"concentrations": concentrations, "flag": reading.flag}
    if len(signals or concentrations) == 1:
        values |= {"replicates": reading.replicate_count, "rsd_percent": reading.rsd_percent}
    if net_signals and signals and row.kind == SolutionKind.CALIBRATION_BLANK:
        # The other signals are net of this one, so it has to be net of itself.
        offset = mean(signals)
        signals, values["rsd_percent"] = [signal - offset for signal in signals], None
    values["signals"] = signals
    if signals and (reference := row.source.readings.get(match.internal_standard)):
        values["internal_standard"] = _figures(reference.signal, reference.signal_replicates)
    if row.kind == SolutionKind.STANDARD:
        values["nominal"] = match.nominals.get(row.index)
    elif row.kind == SolutionKind.CONTROL and reading.nominal is not None:
        values["nominal"] = reading.nominal * match.factors.get(reading.nominal_unit, 1)
    return {name: value for name, value in values.items() if value not in (None, "", [])}


def _figures(reported: float | None, replicates: Sequence[float]) -> list[float]:
    """Return the replicates, or the instrument's mean if it left one of them out."""
    if reported is None:
        return []
    if len(replicates) > 1:
        rounding = (max(replicates) - min(replicates)) / 50
        if isclose(mean(replicates), reported, rel_tol=1e-5, abs_tol=rounding):
            return list(replicates)
    return [reported]
