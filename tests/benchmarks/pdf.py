"""A budget's PDF."""

from statistics import median

from budgets.exports.services.reports import budget_report
from tests.benchmarks.laboratory import Laboratory
from tests.benchmarks.table import judge, timed
from tests.budgets import heroin_run

REPEATS = 7


def main():
    """A draft, since the file of an approved budget is made only once."""
    user = Laboratory.founded().analyst
    budget = heroin_run(user).budgets.results().get(analyte="Al")
    times = []
    for _ in range(1 + REPEATS):
        seconds, export = timed(lambda: budget_report(user=user, budget=budget))
        assert export.content.startswith(b"%PDF")
        times.append(seconds)
    first, *later = times
    beside = f"a process's first: {first:.2f} s"
    judge("A budget's PDF", median(later), "s", bar=1, goal=0.3, beside=beside)
