"""Drawing up the statement of a method's uncertainty from today's records."""

import datetime as dt
import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf

from budgets.claims.evidence import evidence_on
from budgets.claims.statement import (
    AnalyteUncertainty,
    ClaimEvidence,
    PerformanceFigure,
    UncertaintyStatement,
    statement_text,
)
from budgets.claims.stored_results import StoredResults, stored_results
from budgets.claims.variance_parts import Achieved, achieved_by
from budgets.methods.description import coverage_rule_text
from budgets.models import Method, State
from budgets.validation.figures_table import validation_table
from labunc.metrology.distributions import coverage_factor
from labunc.metrology.statement import significant, with_unit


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
        headings, rows = self._performance(analytes)
        return UncertaintyStatement(
            method=self.method.name,
            version=version.number,
            measurand=version.definition.measurand,
            coverage=coverage_rule_text(version.definition.coverage),
            k_normal=self._k_normal,
            basis=self.stored.basis,
            analytes=analytes,
            sources=self._achieved.sources,
            performance_headings=headings,
            performance=rows,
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

    def _performance(
        self, analytes: Sequence[AnalyteUncertainty]
    ) -> tuple[list[str], list[list[list[PerformanceFigure]]]]:
        """The validation's figures, with the range, LOQ and U that the results show."""
        table = validation_table(self.method, self.stored.version.definition)
        shown = {one.analyte: _of_results(one) for one in analytes}
        added = list(dict.fromkeys(heading for cells in shown.values() for heading in cells))
        rows = [
            [[PerformanceFigure(**vars(one)) for one in cell] for cell in row]
            + [shown.get(row[0][0].text, {}).get(heading, []) for heading in added]
            for row in table.cells
        ]
        return table.headings + added, rows


def _of_results(of: AnalyteUncertainty) -> dict[str, list[PerformanceFigure]]:
    def cell(*numbers: float, digits: int) -> list[PerformanceFigure]:
        text = " to ".join(dict.fromkeys(significant(one, digits) for one in numbers))
        return [PerformanceFigure(text, with_unit("", of.unit).strip())]

    relative = sorted(band.U_percent for band in of.bands)
    span = " to ".join(dict.fromkeys(significant(relative[end], 2) for end in (0, -1)))
    return {
        **({"LOQ of a result": cell(of.loq, digits=2)} if of.loq else {}),
        "Results": cell(of.bands[0].low, of.bands[-1].high, digits=3),
        "U (%)": [PerformanceFigure(span)],
    }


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
