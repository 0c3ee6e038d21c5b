"""Relative uncertainties in quadrature (GUM 5.1.6), which holds only for a product of powers."""

import numpy as np

from labunc.metrology.kragten import in_quadrature
from labunc.metrology.model import FloatArray, Model
from labunc.metrology.results import PowerLaw


def exponents(model: Model) -> FloatArray | None:
    """Each input's power in y = c·Πxᵢ^pᵢ, or None if the equation is no such product."""
    count = len(model.names)
    powers: list[FloatArray | None] = list(np.eye(count))
    for step in model.steps:
        operands = [power for slot in step.operands if (power := powers[slot]) is not None]
        result = None
        if len(operands) == len(step.operands):
            match step.operation:
                case "constant":
                    result = np.zeros(count)
                case "*":
                    result = operands[0] + operands[1]
                case "/":
                    result = operands[0] - operands[1]
                case "negative" | "abs":
                    result = operands[0]
                case "sqrt":
                    result = operands[0] / 2
                case "^" if step.operands[1] >= count:
                    exponent = model.steps[step.operands[1] - count]
                    if exponent.operation == "constant":
                        result = operands[0] * exponent.constant
        powers.append(result)
    return powers[model.result]


def power_law(
    model: Model, values: FloatArray, u: FloatArray, correlation: FloatArray, value: float
) -> PowerLaw:
    """u(y)/|y| = √Σ(pᵢ·uᵢ/xᵢ)². Where it does not apply, the figure is what a laboratory would
    get by using it all the same, with every power ±1."""
    with np.errstate(all="ignore"):
        powers = exponents(model)
        applies = powers is not None
        if powers is None:
            sensitivities = model.linearise(values[:, None])[1][:, 0]
            powers = np.where(sensitivities * values * value < 0, -1.0, 1.0)
            powers[list(model.unused)] = 0.0
        changes = np.where(u * powers != 0, value * powers * u / values, 0.0)
    return PowerLaw(in_quadrature(changes, correlation), applies)
