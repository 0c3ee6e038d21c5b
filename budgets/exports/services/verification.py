"""The parts of `labunc verify` that recompute every stored budget, and check each run's links."""

import hashlib
import json
import math
from collections.abc import Iterator
from itertools import islice
from typing import Any

from budgets.assembly.budget_fields import BudgetFields, budget_fields
from budgets.models import Budget, Run
from budgets.models.compact import forget_bases
from budgets.runs.services.runs import FILE_ADDED, FILE_HASH
from labunc import __version__
from labunc.accounts.models import AuditEvent
from labunc.accounts.verification import UNREADABLE, Checked, Report, unreported
from labunc.errors import Invalid
from labunc.metrology import Document, evaluate_many
from labunc.metrology.reading import DocumentReader
from labunc.metrology.unit_checks import as_stored_by
from labunc.metrology.writing import DocumentWriter

BATCH = 1_000
FIGURES = (
    *("value", "unit", "u", "dof", "k", "U", "statement", "conforms", "certificate_ids"),
    *("loq", "held_back", "decision_rule"),
)


def check_budgets(report: Report = unreported) -> Checked:
    forget_bases()
    budgets = Budget.objects.select_related("sample").order_by("pk").iterator(BATCH)
    total, count, problems = Budget.objects.count(), 0, []
    while batch := list(islice(budgets, BATCH)):
        report(count, total, "Recomputing the budgets")
        count += len(batch)
        problems += [f"Budget {budget.pk} ({budget}): {fault}" for budget, fault in _faults(batch)]
    return Checked(what="stored budgets", count=count, problems=problems)


def check_links(report: Report = unreported) -> Checked:
    """Check runs' links against the budgets and events that made them: the trail has no links."""
    report(0, 1, "Checking the links of runs")
    problems = [*_certificate_faults(), *_file_faults()]
    return Checked("runs' links to certificates and files", Run.objects.count(), problems)


def _certificate_faults() -> Iterator[str]:
    """Name the missing links to certificates. A link too many only narrows a search."""
    linked = set(Run.certificates.through.objects.values_list("run", "certificate"))
    rested_on = Budget.objects.values_list("run", "certificate_ids").distinct()
    needed = {(run, int(pk)) for run, ids in rested_on for pk in ids.split() if pk.isdecimal()}
    for run, certificate in sorted(needed - linked):
        yield (
            f"{_named(run)} has budgets that rest on the certificate with id {certificate}, "
            "but its link to it was removed outside labunc."
        )


def _file_faults() -> Iterator[str]:
    links = Run.files.through.objects.values_list("run", "attachment__sha256")
    linked = {(str(run), sha256) for run, sha256 in links}
    events = AuditEvent.objects.filter(record_type=Run._meta.label_lower, action=FILE_ADDED)
    logged = {
        (run, _logged_hash(after, reason))
        for run, after, reason in events.values_list("record_id", "after", "reason")
    }
    for run, sha256 in sorted(linked ^ logged):
        change = "linked" if (run, sha256) in linked else "unlinked"
        yield f"{_named(run)}: the file with SHA-256 {sha256} was {change} outside labunc."


def _logged_hash(after: str, reason: str) -> str:
    if after == "null":  # written by 1.0.0, which held the hash only at the end of the reason
        return reason.rpartition(", ")[2]
    try:
        return str(json.loads(after).get(FILE_HASH))
    except UNREADABLE:  # the check of the chain names this event
        return "?"


def _named(pk: int | str) -> str:
    run = Run.objects.filter(pk=pk) if str(pk).isdecimal() else Run.objects.none()
    return f'The run "{run.values_list("code", flat=True).first() or "?"}" (id {pk})'


def _faults(budgets: list[Budget]) -> Iterator[tuple[Budget, str]]:
    readable: list[tuple[Budget, Document]] = []
    reader, writer = DocumentReader(), DocumentWriter()
    for budget in budgets:
        # The audit trail holds what was accepted, so this binds findings under any later engine.
        if budget.is_signed and budget.findings != _without_reasons(budget.accepted):
            yield budget, "its findings are not those that were accepted at its approval."
        if budget.dropped and not budget.problem:
            yield budget, "it is marked as dropped from its run, yet it has figures."
        if budget.problem:
            if budget.value is not None:
                yield budget, "it has a value but no document."
        elif hashlib.sha256(budget.document.encode()).hexdigest() != budget.digest:
            yield budget, "its document is not the one that was stored."
        else:
            try:
                document = as_stored_by(budget.engine_version, reader.read(budget.document))
                readable.append((budget, document))
            except Invalid as error:
                yield budget, f"its document does not read: {error}"
    results = evaluate_many([document for _, document in readable])
    for (budget, _), result in zip(readable, results, strict=True):
        if fault := _difference(budget, budget_fields(result, writer)):
            if budget.engine_version != __version__:
                fault += f" It was computed by labunc {budget.engine_version}."
            yield budget, fault


def _without_reasons(accepted: list[dict[str, str]]) -> list[dict[str, str]]:
    return [{key: text for key, text in one.items() if key != "reason"} for one in accepted]


def _difference(budget: Budget, fields: BudgetFields) -> str:
    if fields.problem:
        return f"its document does not evaluate: {fields.problem}"
    for name in FIGURES:
        stored, computed = getattr(budget, name), getattr(fields, name)
        if name == "certificate_ids" and budget.engine_version != __version__:
            # An upgrade links the materials that an older document names only in its records.
            stored = computed if set(stored.split()) >= set(computed.split()) else stored
        if not _same(stored, computed):
            return f"{name} is stored as {stored}, its document gives {computed}."
    derived: dict[str, object] = {"shares": fields.shares}
    if budget.engine_version == __version__:  # another may word a finding otherwise, or know more
        derived["findings"] = fields.findings + budget.monte_carlo_findings
    for name, computed in derived.items():
        if not _same(getattr(budget, name), computed):
            return f"its {name} are not those that its document gives."
    return ""


def _same(stored: Any, computed: Any) -> bool:
    """Compare figures but for their last bits, which another processor may round otherwise."""
    if isinstance(computed, float) and isinstance(stored, int | float):
        return math.isclose(stored, computed, rel_tol=1e-9)
    if isinstance(computed, list) and isinstance(stored, list):
        return len(stored) == len(computed) and all(map(_same, stored, computed))
    if isinstance(computed, dict) and isinstance(stored, dict):
        return stored.keys() == computed.keys() and all(
            _same(stored[k], computed[k]) for k in stored
        )
    return bool(stored == computed)
