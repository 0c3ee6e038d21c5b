"""An equation as a list of steps over arrays, with exact derivatives by the chain rule."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from labunc.errors import Invalid
from labunc.metrology.statement import figure
from labunc.metrology.units.meaning import Mismatch

FloatArray = NDArray[np.float64]


class Operation(NamedTuple):
    """y = function(a, b). Each rule takes g = ∂result/∂y to ∂result/∂a or ∂result/∂b."""

    function: Callable[..., Any]
    rules: tuple[Callable[..., Any], ...]
    domain: str = ""  # what went wrong, if y is not finite


def _power_by_base(g: Any, y: Any, a: Any, b: Any) -> Any:
    return g * np.where(b == 0, 0.0, b * np.power(a, b - 1))


def _power_by_exponent(g: Any, y: Any, a: Any, b: Any) -> Any:
    return g * np.where(y == 0, 0.0, y * np.log(a))


_LOGARITHM = "takes the logarithm of a number that is not above zero"
OPERATIONS = {
    "+": Operation(np.add, (lambda g, y, a, b: g, lambda g, y, a, b: g)),
    "-": Operation(np.subtract, (lambda g, y, a, b: g, lambda g, y, a, b: -g)),
    "*": Operation(np.multiply, (lambda g, y, a, b: g * b, lambda g, y, a, b: g * a)),
    "/": Operation(
        np.divide, (lambda g, y, a, b: g / b, lambda g, y, a, b: -g * y / b), "divides by zero"
    ),
    "^": Operation(
        np.power, (_power_by_base, _power_by_exponent), "has a power with no real, finite value"
    ),
    "negative": Operation(np.negative, (lambda g, y, a: -g,)),
    "sqrt": Operation(
        np.sqrt, (lambda g, y, a: g / (2 * y),), "takes the square root of a negative number"
    ),
    "exp": Operation(np.exp, (lambda g, y, a: g * y,), "has an exponential that is too large"),
    "log": Operation(np.log, (lambda g, y, a: g / a,), _LOGARITHM),
    "ln": Operation(np.log, (lambda g, y, a: g / a,), _LOGARITHM),
    "log10": Operation(np.log10, (lambda g, y, a: g / (a * np.log(10)),), _LOGARITHM),
    "sin": Operation(np.sin, (lambda g, y, a: g * np.cos(a),)),
    "cos": Operation(np.cos, (lambda g, y, a: -g * np.sin(a),)),
    "tan": Operation(np.tan, (lambda g, y, a: g * (1 + y * y),)),
    "abs": Operation(np.abs, (lambda g, y, a: g * np.sign(a),)),
}


class Step(NamedTuple):
    operation: str
    operands: tuple[int, ...]  # slots: first the inputs, then each step's result
    line: str
    constant: float = 0.0  # the result, if the operation is "constant"


@dataclass(frozen=True, eq=False)
class Model:
    """A compiled equation. It takes inputs in their own units, a row each, and gives `unit`."""

    names: tuple[str, ...]
    steps: tuple[Step, ...]
    result: int
    unit: str
    lines: dict[str, tuple[int, str]]  # each earlier line's slot and unit
    repeated_factor: float | None  # one that both the units and the equation apply
    mismatches: tuple[Mismatch, ...]  # changes of species, basis or kind of fraction
    turns_ignored: bool  # a turn counts as 1 rad, as it did in labunc 1.0.0

    def slots(self, values: Sequence[Any] | FloatArray, keep: bool = True) -> list[Any]:
        """Every step's result. Without `keep`, each is freed after its last use."""
        slots = list(values)
        with np.errstate(all="ignore"):
            for step in self.steps:
                if step.operation == "constant":
                    slots.append(np.float64(step.constant))
                    continue
                function = OPERATIONS[step.operation].function
                slots.append(function(*[slots[operand] for operand in step.operands]))
                for operand in () if keep else step.operands:
                    if self._last_use[operand] == len(slots) - 1:
                        slots[operand] = None
        return slots

    def value(self, values: Sequence[Any] | FloatArray) -> Any:
        return self.slots(values, keep=False)[self.result]

    def linearise(self, values: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The result, NaN outside the equation's domain, and its derivative by each input."""
        slots = self.slots(values)
        result = np.empty(values.shape[1:])
        result[...] = slots[self.result]
        derivatives: dict[int, Any] = {self.result: np.float64(1)}
        with np.errstate(all="ignore"):
            for slot, step in reversed(list(enumerate(self.steps, len(self.names)))):
                if slot not in derivatives or step.operation == "constant":
                    continue
                operation, g = OPERATIONS[step.operation], derivatives.pop(slot)
                # A later step could hide the fault: 1/(1/0) comes out as 0.
                if operation.domain and not (finite := np.isfinite(slots[slot])).all():
                    result = np.where(finite, result, np.nan)
                operands = [slots[operand] for operand in step.operands]
                for operand, rule in zip(step.operands, operation.rules, strict=True):
                    if operand not in self._constants:
                        part = rule(g, slots[slot], *operands)
                        known = derivatives.get(operand)
                        derivatives[operand] = part if known is None else known + part
                slots[slot] = None
        gradient = np.empty(values.shape)
        for row in range(len(self.names)):
            gradient[row] = derivatives.get(row, 0.0)
        return result, gradient

    def inputs_of(self, *slots: int) -> list[int]:
        reached = set(slots)
        for slot in range(max(slots), len(self.names) - 1, -1):
            if slot in reached:
                reached.update(self.steps[slot - len(self.names)].operands)
        return sorted(slot for slot in reached if slot < len(self.names))

    def refusal(self, values: FloatArray) -> Invalid:
        """Why there is no result for one budget's values."""
        slots = self.slots(values)
        for slot, step in enumerate(self.steps, len(self.names)):
            if np.isfinite(slots[slot]):
                continue
            divides = step.operation == "/" and not slots[step.operands[1]]
            rows = self.inputs_of(*step.operands[1:] if divides else step.operands)
            figures = ", ".join(f"{self.names[row]} = {figure(values[row])}" for row in rows[:8])
            fault = OPERATIONS[step.operation].domain if divides or step.operation != "/" else ""
            return Invalid(
                f'The equation for "{step.line}" {fault or "gives too large a number"}, '
                f"with {figures}. Check {'that value' if len(rows) == 1 else 'those values'}.",
                f"inputs[{rows[0]}]",
            )
        return Invalid("The equation gives too large a number. Check the values.", "equation")

    @cached_property
    def unused(self) -> tuple[int, ...]:
        used = set(self.inputs_of(self.result))
        return tuple(row for row in range(len(self.names)) if row not in used)

    @cached_property
    def _constants(self) -> frozenset[int]:
        steps = enumerate(self.steps, len(self.names))
        return frozenset(slot for slot, step in steps if step.operation == "constant")

    @cached_property
    def _last_use(self) -> dict[int, int]:
        steps = enumerate(self.steps, len(self.names))
        return {operand: slot for slot, step in steps for operand in step.operands} | {
            self.result: -1
        }
