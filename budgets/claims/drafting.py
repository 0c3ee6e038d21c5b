"""Drawing up the statement of a method's uncertainty from today's records."""

import datetime as dt
import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf

from budgets.claims.evidence import evidence_on
from budgets.claims.performance import performance_table
from budgets.claims.statement import (
    ClaimEvidence,
    UncertaintyStatement,
    statement_text,
)
from budgets.claims.stored_results import StoredResults, stored_results
from budgets.claims.variance_parts import Achieved, achieved_by
from budgets.methods.description import coverage_rule_text
from budgets.models import Method, State
from labunc.metrology.distributions import coverage_factor


@dataclass(frozen=True)
class Draft:
    """What a method achieves today, by its results and evidence from the day `since` on."""

    method: Method
    since: dt.date | None = None

    @cached_property
    def stored(self) -> StoredResults:
        return stored_results(self.method, self.since)

    @cached_property
    def statement(self) -> UncertaintyStatement:
        version, analytes = self.stored.version, self._achieved.analytes
        table = performance_table(version, analytes, self._achieved.calibrations)
        return UncertaintyStatement(
            method=self.method.name,
            version=version.number,
            measurand=version.definition.measurand,
            coverage=coverage_rule_text(version.definition.coverage),
            k_normal=self._k_normal,
            basis=self.stored.basis,
            analytes=analytes,
            sources=self._achieved.sources,
            performance_headings=table.headings,
            performance=table.rows,
            limits_of_runs=table.limits_of_runs,
            evidence=evidence_on(analytes, self._k_normal, self.stored, self._achieved),
        )

    @property
    def fingerprint(self) -> str:
        return digest_of(statement_text(self.statement))

    @property
    def obstacle(self) -> str:
        """Why the statement cannot be approved, if it cannot."""
        in_force = self.method.version_in_force
        if self.method.retired:
            return "The method is retired."
        if not self.stored.by_analyte:
            return "A claim needs results above the LOQ. Enter a run first."
        if self.stored.version != in_force:
            return f"Version {in_force.number} is in force, and has no results yet."
        if in_force.state != State.APPROVED:
            return f"Version {in_force.number} of the method must be approved first."
        return ""

    def evidence_on(self, claimed: UncertaintyStatement) -> ClaimEvidence:
        """Hold today's evidence against an earlier statement."""
        return evidence_on(claimed.analytes, claimed.k_normal, self.stored, self._achieved)

    @cached_property
    def _achieved(self) -> Achieved:
        return achieved_by(self.stored, self._k_normal)

    @property
    def _k_normal(self) -> float:
        coverage = self.stored.version.definition.coverage
        return coverage.k or coverage_factor(coverage.probability or 0, inf)


def with_targets(
    statement: UncertaintyStatement, targets: Mapping[str, float | None]
) -> UncertaintyStatement:
    """Give the analytes their target U, in per cent of the result."""
    analytes = [replace(one, target_percent=targets.get(one.analyte)) for one in statement.analytes]
    return replace(statement, analytes=analytes)


def targets_of(statement: UncertaintyStatement) -> dict[str, float | None]:
    return {one.analyte: one.target_percent for one in statement.analytes}


def digest_of(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
