"""Finds the method that read the last file of this kind, and what was chosen then."""

from collections.abc import Iterator
from dataclasses import dataclass

from budgets.importers import Export
from budgets.importing.plan.checks import ADDITIONS
from budgets.importing.plan.remembered import Remembered
from budgets.models import Method, RunImport

_LOOKED_AT = 200  # of the latest imports in one layout


@dataclass(frozen=True)
class Precedent:
    method_id: int
    remembered: Remembered
    is_exact: bool  # the earlier file had the very same lines

    @property
    def by_addition(self) -> bool:
        return ADDITIONS in self.remembered.habits


def precedents(export: Export) -> list[Precedent]:
    """List the methods that have read this layout with all these lines, the likeliest first."""
    imports = RunImport.objects.filter(
        layout=export.layout, run__retired=False, run__version__method__retired=False
    )
    rows = imports.values_list("run__version__method", "columns", "choices")[:_LOOKED_AT]
    found: dict[int, Precedent] = {}
    for method_id, columns, choices in rows:
        remembered = _read(columns, choices)
        # An import of 1.0.0 recorded only the lines that it took.
        names = {a.name for a in export.analytes if choices or not a.is_internal_standard}
        known = set(remembered.analytes or columns.values())
        if method_id not in found and names <= known:
            found[method_id] = Precedent(method_id, remembered, names == known)
    return sorted(found.values(), key=lambda one: not one.is_exact)


def remembered_by(method: Method) -> Remembered:
    imports = RunImport.objects.filter(run__version__method=method)
    last = imports.values_list("columns", "choices").first()
    return _read(*last) if last else Remembered()


def earlier_answers(key: str) -> Iterator[str]:
    """Yield each answer that an import was given to a file's question, such as `decimal`."""
    answered = RunImport.objects.filter(choices__answers__has_key=key)
    answers = answered.values_list("choices__answers", flat=True)[:_LOOKED_AT]
    yield from dict.fromkeys(one[key] for one in answers)


def _read(columns: dict[str, str], choices: dict[str, object]) -> Remembered:
    return Remembered(**{**choices, "columns": columns})  # type: ignore[arg-type]
