"""The part of `labunc verify` that recomputes every stored budget from its document."""

import hashlib
import math
from collections.abc import Iterator
from itertools import islice
from typing import Any

from budgets.models import Budget
from budgets.services.recompute import stored_form
from labunc import __version__
from labunc.accounts.verification import Checked
from labunc.errors import Invalid
from labunc.metrology import Document, evaluate_many, read_document

BATCH = 1_000
FIGURES = ("value", "unit", "u", "dof", "k", "U", "statement", "conforms", "certificate_ids")


def check_budgets() -> Checked:
    budgets = Budget.objects.select_related("sample").order_by("pk").iterator(BATCH)
    count, problems = 0, []
    while batch := list(islice(budgets, BATCH)):
        count += len(batch)
        problems += [f"Budget {budget.pk} ({budget}): {fault}" for budget, fault in _faults(batch)]
    return Checked(what="stored budgets", count=count, problems=problems)


def _faults(budgets: list[Budget]) -> Iterator[tuple[Budget, str]]:
    readable: list[tuple[Budget, Document]] = []
    for budget in budgets:
        # The audit trail holds what was accepted, so this binds findings under any later engine.
        if budget.is_signed and budget.findings != _without_reasons(budget.accepted):
            yield budget, "its findings are not those that were accepted at its approval."
        if budget.problem:
            if budget.value is not None:
                yield budget, "it has a value but no document."
        elif hashlib.sha256(budget.document.encode()).hexdigest() != budget.digest:
            yield budget, "its document is not the one that was stored."
        else:
            try:
                readable.append((budget, read_document(budget.document)))
            except Invalid as error:
                yield budget, f"its document does not read: {error}"
    results = evaluate_many([document for _, document in readable])
    for (budget, _), result in zip(readable, results, strict=True):
        if fault := _difference(budget, stored_form(result)):
            if budget.engine_version != __version__:
                fault += f" It was computed by labunc {budget.engine_version}."
            yield budget, fault


def _without_reasons(accepted: list[dict[str, str]]) -> list[dict[str, str]]:
    return [{key: text for key, text in one.items() if key != "reason"} for one in accepted]


def _difference(budget: Budget, form: dict[str, Any]) -> str:
    if form["problem"]:
        return f"its document does not evaluate: {form['problem']}"
    # A later version may word a finding otherwise, or know of more.
    derived = ("shares", "findings") if budget.engine_version == __version__ else ("shares",)
    for name in FIGURES:
        if not _same(getattr(budget, name), form[name]):
            return f"{name} is stored as {getattr(budget, name)}, its document gives {form[name]}."
    for name in derived:
        if not _same(getattr(budget, name), form[name]):
            return f"its {name} are not those that its document gives."
    return ""


def _same(stored: Any, computed: Any) -> bool:
    """Another processor may round the last bits otherwise."""
    if isinstance(computed, float) and isinstance(stored, int | float):
        return math.isclose(stored, computed, rel_tol=1e-9)
    if isinstance(computed, list) and isinstance(stored, list):
        return len(stored) == len(computed) and all(map(_same, stored, computed))
    if isinstance(computed, dict) and isinstance(stored, dict):
        return stored.keys() == computed.keys() and all(
            _same(stored[k], computed[k]) for k in stored
        )
    return bool(stored == computed)
