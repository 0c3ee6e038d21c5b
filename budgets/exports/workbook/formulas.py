"""The compiled equation as spreadsheet formulas, so with the engine's own unit factors."""

from dataclasses import dataclass

from labunc.metrology.model import Model

LONGEST = 1500  # a formula holds 8,192 characters, so a longer part gets a row of its own
SUM, PRODUCT, ATOM = range(3)
_OPERATORS = {"+": SUM, "-": SUM, "*": PRODUCT, "/": PRODUCT}
_FUNCTIONS = {"^": "POWER", "log": "LN"}  # the others have their own names in capitals


@dataclass(frozen=True)
class FormulaRow:
    """A row of the sheet: `text` has "{0}" for the letter of the column that it stands in."""

    slot: int
    row: int
    text: str


def formula_rows(model: Model, first_row: int) -> list[FormulaRow]:
    """A row for each line of the equation, below the inputs. The last is the measurand."""
    parts = [(f"{{0}}{first_row + slot}", ATOM) for slot in range(len(model.names))]
    named = {slot for slot, _ in model.lines.values()}
    rows: list[FormulaRow] = []

    def own_row(slot: int, text: str) -> tuple[str, int]:
        rows.append(FormulaRow(slot, first_row + len(model.names) + len(rows), text))
        return f"{{0}}{rows[-1].row}", ATOM

    for slot, step in enumerate(model.steps, len(model.names)):
        operands = [parts[operand] for operand in step.operands]
        text, level = _formula(step.operation, operands, step.constant)
        apart = slot != model.result and (slot in named or len(text) > LONGEST)
        parts.append(own_row(slot, text) if apart else (text, level))
    own_row(model.result, parts[model.result][0])
    return rows


def _formula(operation: str, operands: list[tuple[str, int]], constant: float) -> tuple[str, int]:
    if operation == "constant":
        text = repr(float(constant)).upper().removesuffix(".0")
        return (f"({text})" if constant < 0 else text), ATOM
    if operation == "negative":
        return f"(-{_at_least(operands[0], ATOM)})", ATOM
    if operation in _OPERATORS:
        level = _OPERATORS[operation]
        return _at_least(operands[0], level) + operation + _at_least(operands[1], level + 1), level
    name = _FUNCTIONS.get(operation, operation.upper())
    return f"{name}({','.join(text for text, _ in operands)})", ATOM


def _at_least(part: tuple[str, int], level: int) -> str:
    return part[0] if part[1] >= level else f"({part[0]})"
