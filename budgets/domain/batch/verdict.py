"""All that the rules find in a batch, and what that means for each result."""

from collections import defaultdict
from collections.abc import Iterable
from importlib import import_module
from pkgutil import iter_modules

from budgets.domain.batch import rules
from budgets.domain.batch.batch import Batch
from budgets.domain.batch.finding import BatchFinding
from budgets.domain.records import DeterminationData
from budgets.domain.run_data import RunData
from labunc.metrology.document import Finding

RULES = [import_module(f"{rules.__name__}.{one.name}") for one in iter_modules(rules.__path__)]


class Verdict:
    def __init__(self, data: RunData, findings: Iterable[BatchFinding]) -> None:
        self.data, self.findings = data, list(findings)
        self._touching: dict[tuple[DeterminationData, str], list[BatchFinding]] = defaultdict(list)
        for finding in self.findings:
            for result in dict.fromkeys(finding.touches):
                self._touching[result].append(finding)

    def touching(self, determination: DeterminationData, analyte: str) -> list[BatchFinding]:
        return self._touching.get((determination, analyte), [])

    def holds_back(self, finding: BatchFinding) -> bool:
        return finding.holds and finding.key not in self.data.decisions

    def for_document(self, finding: BatchFinding) -> Finding:
        """The finding as a result carries it, with the decision on it if there is one."""
        decision = self.data.decisions.get(finding.key, "")
        return Finding(finding.code, f"{finding.message} {decision}".strip())


def verdict_of(data: RunData) -> Verdict:
    def judged() -> Verdict:
        batch = Batch(data)
        return Verdict(data, (one for rule in RULES for one in rule.findings(batch)))

    return data.once("verdict", judged)


def keep_verdict(data: RunData, findings: Iterable[BatchFinding]) -> None:
    """Take the findings as they were, where nothing that the rules read has changed."""
    data.once("verdict", lambda: Verdict(data, findings))
