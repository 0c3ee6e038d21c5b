"""Two revisions of a result, input by input, and what each change does on its own."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from labunc.errors import Invalid
from labunc.metrology import Evaluation, Result, evaluate_many
from labunc.metrology.document import Evidence, Input
from labunc.metrology.results import InputResult

# Below this part of U, two figures differ by the rounding of the arithmetic alone.
_SAME = 1e-9


@dataclass(frozen=True)
class InputChange:
    """One input in two revisions. Either side is None in a revision without that input.

    The shifts are those of the earlier result if only this input were the later one. They need not
    add up to the whole change, and are None where the swap makes no budget.
    """

    name: str
    label: str
    before: InputResult | None
    after: InputResult | None
    value_shift: float | None
    U_shift: float | None

    @property
    def differs(self) -> bool:
        return not (self.before and self.after and self.before.input == self.after.input)

    @property
    def evidence_dropped(self) -> list[Evidence]:
        return [one for one in _evidence(self.before) if one not in _evidence(self.after)]

    @property
    def evidence_added(self) -> list[Evidence]:
        return [one for one in _evidence(self.after) if one not in _evidence(self.before)]


def input_changes(before: Evaluation, after: Evaluation) -> list[InputChange]:
    """Compare two revisions input by input: what moved U most first, the unchanged last."""
    old, new = ({entry.name: entry for entry in side.inputs} for side in (before, after))
    changes = []
    for name, entry in (old | new).items():
        shifts: list[float | None] = [None, None]
        if name in old and name in new and (alone := _with_only(before, entry.input)):
            moved = (alone.value - before.value, alone.U - before.U)
            shifts = [shift if abs(shift) > _SAME * before.U else 0.0 for shift in moved]
        changes.append(InputChange(name, entry.input.label, old.get(name), new.get(name), *shifts))
    return sorted(changes, key=lambda one: (not one.differs, -abs(one.U_shift or 0)))


def other_changes(before: Evaluation, after: Evaluation) -> list[str]:
    """List what differs between the two documents besides their inputs."""
    names = {
        "equation": "the equation",
        "unit": "the unit",
        "correlations": "the correlations",
        "coverage": "the coverage",
        "limits": "the limits",
        "date": "the day of measurement",
    }
    old, new = before.document, after.document
    return [text for name, text in names.items() if getattr(old, name) != getattr(new, name)]


def _with_only(before: Evaluation, given: Input) -> Result | None:
    inputs = tuple(given if one.name == given.name else one for one in before.document.inputs)
    try:
        [result] = evaluate_many([replace(before.document, inputs=inputs)])
    except Invalid:
        return None
    return None if isinstance(result, Invalid) else result


def _evidence(entry: InputResult | None) -> Sequence[Evidence]:
    return entry.input.evidence if entry else ()
