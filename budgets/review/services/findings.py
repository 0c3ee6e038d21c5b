"""The findings that a reviewer must accept, the gravest first.

A finding of a line or of the batch takes one reason, however many results it touches. Those of
single results take one for each kind and analyte.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from budgets.assembly.assessment import StoredFinding
from budgets.models import BatchDecision, Budget, RunAssessment
from budgets.review.services.finding_sizes import MILDER, rank_of
from budgets.review.services.selection import result_key, results_among
from labunc.accounts.reasons import needed_reason
from labunc.errors import Invalid
from labunc.metrology.findings import finding_title
from labunc.wording import some_of


@dataclass(eq=False)
class OpenFinding:
    """What takes one reason. `messages` gives the budgets that raise each wording."""

    code: str
    analyte: str  # none for a finding of the batch that is not about one
    of_batch: StoredFinding | None = None
    decision: BatchDecision | None = None  # made on the run's verdict; signing confirms it
    key: str = ""
    messages: dict[str, list[Budget]] = field(default_factory=dict)

    @property
    def title(self) -> str:
        return finding_title(self.code)

    @property
    def is_grave(self) -> bool:
        return self.code not in MILDER

    @cached_property
    def budgets(self) -> list[Budget]:
        return [budget for budgets in self.messages.values() for budget in budgets]

    @property
    def result_count(self) -> int:
        return len(set(map(result_key, self.budgets)))

    @property
    def analytes(self) -> list[str]:
        return list(dict.fromkeys(budget.analyte for budget in self.budgets))

    @property
    def subject(self) -> str:
        return some_of(self.analytes) or "the run"

    @property
    def releases(self) -> bool:
        """Whether the reviewer's reason is the decision that releases results held back."""
        return bool(self.of_batch and self.of_batch["holds"] and not self.decision)

    @cached_property
    def size(self) -> float:
        return (self.of_batch and self.of_batch["size"]) or self._size(self.budgets)

    @cached_property
    def wordings(self) -> list[tuple[str, list[Budget]]]:
        """The messages, the gravest first, each with its results or else its determinations."""
        if self.of_batch:
            return [(self.of_batch["message"], results_among(self.budgets) or self.budgets)]
        ranked = sorted(self.messages.items(), key=lambda pair: -self._size(pair[1]))
        return [(message, results_among(budgets) or budgets) for message, budgets in ranked]

    def _size(self, budgets: Sequence[Budget]) -> float:
        screened = (one.screening["sizes"] for one in budgets if one.screening)
        return max((sizes.get(self.code, 0.0) for sizes in screened), default=0.0)


def open_findings(budgets: Sequence[Budget]) -> list[OpenFinding]:
    """Group the findings of some budgets of one run, by kind and then by size."""
    if not budgets:
        return []
    batch = _BatchFindings(budgets[0].run_id)
    found = {one.key: one for one in batch.about_the_run()}
    for budget in budgets:
        for finding in budget.findings:
            code, message = finding["code"], finding["message"]
            cause = batch.cause_of(budget, code, message)
            key = cause["key"] if cause else f"{code}@{budget.analyte}"
            if key not in found:
                found[key] = (
                    batch.opened(cause) if cause else OpenFinding(code, budget.analyte, key=key)
                )
            found[key].messages.setdefault(message, []).append(budget)
    # Programs name a finding by code and analyte, so that is its key wherever it is unique.
    alike = Counter((one.code, one.analyte) for one in found.values())
    for one in found.values():
        if one.analyte and alike[one.code, one.analyte] == 1:
            one.key = f"{one.code}@{one.analyte}"
    return sorted(found.values(), key=lambda f: (rank_of(f.code), f.code, not f.releases, -f.size))


class _BatchFindings:
    """The run's verdict, to look up which of its findings a budget repeats."""

    def __init__(self, run_id: int) -> None:
        stored = RunAssessment.objects.filter(run=run_id).values_list("findings", flat=True)
        self._all: list[StoredFinding] = stored.first() or []
        decisions = BatchDecision.objects.filter(run=run_id, withdrawn=False)
        self._decisions = {one.key: one for one in decisions}
        self._touching: dict[tuple[str, int | None], list[StoredFinding]] = defaultdict(list)
        # Of two that read alike, the undecided one must not hide behind the other.
        for one in sorted(self._all, key=lambda one: one["key"] in self._decisions):
            for sample in {sample for sample, _ in one["results"]} or [None]:
                self._touching[one["code"], sample].append(one)

    def opened(self, one: StoredFinding) -> OpenFinding:
        decision = self._decisions.get(one["key"])
        return OpenFinding(one["code"], one["analyte"] or "", one, decision, one["key"])

    def about_the_run(self) -> Iterator[OpenFinding]:
        """Those that bear on every result, and so stand in no budget."""
        for one in self._all:
            if not (one["results"] or one["analyte"]):
                finding = self.opened(one)
                finding.messages[one["message"]] = []
                yield finding

    def cause_of(self, budget: Budget, code: str, message: str) -> StoredFinding | None:
        # A budget repeats the finding word for word. A sum repeats those of its parts.
        touching = self._touching[code, budget.sample_id] + self._touching[code, None]
        repeated = [one for one in touching if one["message"] in message]
        own = [one for one in repeated if one["analyte"] == budget.analyte]
        return next(iter(own or repeated), None)


def reasons_for(
    findings: Sequence[OpenFinding], reasons: Mapping[str, str]
) -> dict[OpenFinding, str]:
    """Find each finding's reason. A missing or wordless one is refused at `reasons.KEY`."""
    given, refused = {}, {}
    for finding in findings:
        keys = (finding.of_batch and finding.of_batch["key"], f"{finding.code}@{finding.analyte}")
        own = next((reasons[key] for key in keys if key and key in reasons), "")
        reason = own.strip() or reasons.get(finding.code, "").strip()
        if finding.decision and not reason:
            given[finding] = finding.decision.reason
            continue
        question = (
            f"Say why “{finding.title}” is acceptable for {finding.subject}, "
            + "which releases what it holds back, " * finding.releases
            + "or return those results."
        )
        try:
            given[finding] = needed_reason(reason, question)
        except Invalid as refusal:
            refused[f"reasons.{finding.key}"] = str(refusal)
    if refused:
        raise Invalid.at(refused)
    return given


def acceptances(
    budgets: Sequence[Budget], reasons: Mapping[OpenFinding, str]
) -> dict[int, list[dict[str, str]]]:
    """Pair each budget's findings with their reasons."""
    given = {
        (budget.pk, finding.code, message): reason
        for finding, reason in reasons.items()
        for message, raising in finding.messages.items()
        for budget in raising
    }
    return {
        budget.pk: [
            one | {"reason": given[budget.pk, one["code"], one["message"]]}
            for one in budget.findings
        ]
        for budget in budgets
    }
