"""The simulated laboratory's work, entered through the services."""

from dataclasses import dataclass

from budgets.models import MethodVersion
from budgets.review.services.approval import return_budgets, submit_budgets
from budgets.runs.services.runs import save_run
from tests.benchmarks.laboratory import Laboratory
from tests.budgets import rows_of
from tests.budgets.review import approve, reweigh

CONTROL = "Control powder"  # the one sample that is in nearly every run


@dataclass(frozen=True)
class History:
    laboratory: Laboratory
    wide: MethodVersion
    narrow: MethodVersion

    @classmethod
    def of(cls, laboratory, elements):
        return cls(laboratory, laboratory.method(elements), laboratory.method(elements[:4]))

    def week(self, samples, prefix=""):
        """Three approved runs."""
        for version, code in ((self.wide, "A"), (self.narrow, "B"), (self.narrow, "C")):
            self._approve(self.laboratory.measure(version, prefix + code, samples, CONTROL))

    def open_work(self, samples, prefix=""):
        """A run in each state, named after it. The first three have so many samples."""
        analyst, qa = self.laboratory.analyst, self.laboratory.qa
        approved, submitted, _ = (
            self.laboratory.measure(self.wide, prefix + code, samples)
            for code in ("Approved", "Submitted", "Draft")
        )
        returned, outdated = (
            self.laboratory.measure(self.narrow, prefix + code, min(samples, 5), CONTROL)
            for code in ("Returned", "Outdated")
        )
        self._approve(approved)
        submit_budgets(user=analyst, run=submitted)
        rows = rows_of(returned)
        rows[0].readings["Al"]["flag"] = "R"
        submit_budgets(user=analyst, run=save_run(user=analyst, run=returned, determinations=rows))
        return_budgets(user=qa, run=returned, reason="Measure the flagged sample again.")
        self._approve(outdated)
        reweigh(analyst, outdated, 0.3)

    def _approve(self, run):
        submit_budgets(user=self.laboratory.analyst, run=run)
        approve(self.laboratory.qa, run)
