"""Writes the Monte Carlo checks of many results as a CSV file."""

from collections.abc import Iterable
from dataclasses import dataclass

from budgets.models import Budget
from labunc.metrology.results import MonteCarlo
from labunc.tables.writing import csv_lines, yes_or_no

COLUMNS = (
    *("budget", "sample", "analyte", "statement", "confirms_first_order"),
    *("contradicts_first_order", "unit", "value", "u"),
    *("probability", "first_order_low", "first_order_high", "monte_carlo_low", "monte_carlo_high"),
    *("gap", "tolerance", "covered"),
    *("monte_carlo_mean", "monte_carlo_u", "trials", "seed", "notes"),
    *("simulated_data", "sha256"),
)


@dataclass(frozen=True)
class MonteCarloCheck:
    budget: Budget
    monte_carlo: MonteCarlo | None
    problem: str = ""  # why there is none

    @property
    def confirmed(self) -> bool | None:
        return self.monte_carlo.confirms_first_order if self.monte_carlo else None

    @property
    def contradicted(self) -> bool | None:
        return self.monte_carlo.contradicts_first_order if self.monte_carlo else None


def as_csv(simulated: Iterable[MonteCarloCheck]) -> bytes:
    rows = (map(_row(one).get, COLUMNS) for one in simulated)
    return "".join(csv_lines(COLUMNS, rows)).encode()


def _row(one: MonteCarloCheck) -> dict[str, str | float | None]:
    budget, found = one.budget, one.monte_carlo
    row: dict[str, str | float | None] = {
        "budget": budget.pk,
        "sample": budget.sample.code,
        "analyte": budget.analyte,
        "statement": budget.statement,
        "confirms_first_order": yes_or_no(one.confirmed),
        "contradicts_first_order": yes_or_no(one.contradicted),
        "unit": budget.unit,
        "value": budget.value,
        "u": budget.u,
        "notes": one.problem,
        "simulated_data": yes_or_no(budget.simulated),
        "sha256": budget.digest,
    }
    if found is None:
        return row
    return row | {
        "probability": found.probability,
        "first_order_low": found.first_order[0],
        "first_order_high": found.first_order[1],
        "monte_carlo_low": found.symmetric[0],
        "monte_carlo_high": found.symmetric[1],
        "gap": found.gap,
        "tolerance": found.tolerance,
        "covered": found.covered,
        "monte_carlo_mean": found.mean,
        "monte_carlo_u": found.u if found.finite_variance else None,
        "trials": found.trials,
        "seed": found.seed,
        "notes": " ".join(found.notes),
    }
