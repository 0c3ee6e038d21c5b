"""Kragten's spreadsheet method (QUAM E.2): shift each input by +u in turn."""

import numpy as np

from labunc.metrology.model import FloatArray, Model
from labunc.metrology.results import Kragten, Shift


def in_quadrature(changes: FloatArray, correlation: FloatArray) -> float | None:
    """√(ΣᵢΣⱼ rᵢⱼ·dᵢ·dⱼ), or None if a change is not a number."""
    with np.errstate(all="ignore"):
        variance = float(changes @ correlation @ changes)
    return float(np.sqrt(max(variance, 0.0))) if np.isfinite(variance) else None


def kragten(
    model: Model, values: FloatArray, u: FloatArray, correlation: FloatArray, value: float
) -> Kragten:
    with np.errstate(all="ignore"):
        shifted = np.where(u > 0, model.value(values[:, None] + np.diag(u)), value)
        changes = shifted - value
    shifts = zip(model.names, shifted.tolist(), changes.tolist(), strict=True)
    return Kragten(in_quadrature(changes, correlation), tuple(Shift(*shift) for shift in shifts))
