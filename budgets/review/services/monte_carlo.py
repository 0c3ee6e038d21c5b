"""Which budgets call for Monte Carlo before they are reviewed, and what it finds in them."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import TypedDict

import numpy as np

from labunc.errors import Invalid
from labunc.metrology import Result
from labunc.metrology.compiler import compile_model
from labunc.metrology.coverage import k_for
from labunc.metrology.document import Coverage, Finding
from labunc.metrology.findings import contradicts, not_confirmed
from labunc.metrology.first_order import work_out
from labunc.metrology.layout import Layout, layout_of
from labunc.metrology.quantities import Quantity, quantity_of
from labunc.metrology.unit_checks import EarlyDocument

NONLINEAR = "nonlinear"
# Enough to tell most budgets apart. A close call gets as many trials as a report runs.
QUICK_TRIALS, MOST_TRIALS = 50_000, 1_000_000
# Monte Carlo raises its finding if an end of the interval moves by 5 % of the half-width. The
# estimates here are rough, so it runs from a smaller move on.
NOTABLE = 0.02
# How far a lone distribution of this shape moves the ends at 95 %, as a part of the half-width.
_NARROWER = {"rectangular": 0.16, "triangular": 0.03, "arcsine": 0.28}


class Simulated(TypedDict):
    """What `Budget.monte_carlo` holds."""

    trials: int
    seed: int | None
    verdict: str
    gap: float  # between the ends of the two intervals, as a part of the half-width
    finding: dict[str, str] | None


@dataclass
class _Part:
    """One random variable of the budget, or all that share one estimate of scatter."""

    share: float = 0.0  # of the variance
    dof: float = math.inf  # as Monte Carlo draws it: finite only for Student's t
    shape: str = "normal"


def simulated(result: Result, has_the_finding: bool) -> Simulated:
    """Run Monte Carlo with the engine's fixed seed. A budget has its finding only once."""
    from labunc.metrology.monte_carlo import simulate  # it would slow every start

    worked = work_out(result.document)
    try:
        run = simulate(worked, QUICK_TRIALS)
        at_worst = replace(run, noise=-run.noise, confirms_first_order=False)
        if contradicts(at_worst, result) and not contradicts(run, result):
            run = simulate(worked, most_trials=MOST_TRIALS)
    except Invalid as refusal:
        said = Finding(NONLINEAR, f"Monte Carlo gave no answer. {refusal}")
        finding = None if has_the_finding else vars(said)
        return Simulated(trials=0, seed=None, verdict="gave no answer", gap=1.0, finding=finding)
    run, finding = replace(run, contradicts_first_order=contradicts(run, result)), None
    if run.contradicts_first_order and not has_the_finding:
        said = not_confirmed(run, result.unit)
        finding = vars(replace(said, message=f"With {run.trials:,} trials, {said.message}"))
    half_width = run.first_order[1] - result.value
    gap = round(run.gap / half_width, 3) if half_width else 1.0
    return Simulated(
        trials=run.trials, seed=run.seed, verdict=run.verdict, gap=gap, finding=finding
    )


def calls_for_monte_carlo(result: Result) -> bool:
    """Whether the equation's curvature or a flat distribution can move the interval."""
    if result.below_loq:  # no interval is reported
        return False
    if NONLINEAR in [finding.code for finding in result.findings]:
        return True
    if not result.u:
        return False
    document = result.document
    quantities = [quantity_of(given) for given in document.inputs]
    layout = layout_of(tuple(result.sensitivities), quantities, document.correlations)
    coverage = Coverage(probability=document.coverage.probability or 0.95)
    parts = _parts(result, quantities, layout)
    k = max(k_for(coverage, result.dof), _reach(parts, coverage))
    move = _bend(result, quantities, layout, k) + _flatness(parts, coverage)
    return not move <= NOTABLE  # NaN too: the equation has no value at an end


def _bend(result: Result, quantities: list[Quantity], layout: Layout, k: float) -> float:
    """How far the equation leaves its tangent, at the inputs likeliest to give either end."""
    document, names = result.document, tuple(result.sensitivities)
    units = tuple(given.unit for given in document.inputs)
    early = isinstance(document, EarlyDocument)
    model = compile_model(document.equation, names, units, document.unit, early)
    values, u = np.array([(one.value, one.u) for one in quantities]).T[:, :, None]
    loads = np.array([[load] for one in quantities for load in one.loads])
    effects = np.nan_to_num([result.effect_of(name) for name in names])
    shift = k * u[:, 0] * (layout.correlation_matrices(loads, u)[0] @ effects) / result.u
    sides = np.array([-1.0, 1.0])
    with np.errstate(all="ignore"):
        ends = model.value(values + np.outer(shift, sides))
        return float(np.abs((ends - result.value) / (k * result.u) - sides).max())


def _reach(parts: list[_Part], coverage: Coverage) -> float:
    """About how many u Monte Carlo's interval reaches: the mean of the parts' own k² (Banerjee)."""
    return math.sqrt(sum(one.share * k_for(coverage, one.dof) ** 2 for one in parts))


def _flatness(parts: list[_Part], coverage: Coverage) -> float:
    """How much narrower a dominant bounded distribution makes it. That shows more in far tails."""
    weight = 1 if coverage.probability == 0.95 else 4
    return weight * sum(_NARROWER.get(one.shape, 0.0) * one.share**3 for one in parts)


def _parts(result: Result, quantities: list[Quantity], layout: Layout) -> list[_Part]:
    slopes = list(result.sensitivities.values())
    terms = [term for quantity in quantities for term in quantity.terms]
    effects: dict[int, float] = defaultdict(float)
    parts: dict[int, _Part] = defaultdict(_Part)
    for term, owner, variable in zip(terms, layout.owners, layout.variables, strict=True):
        if term.load:
            effects[variable] += slopes[owner] * term.load / result.u
            part = parts[layout.pools[variable]]
            part.shape = term.distribution
            part.dof = min(part.dof, term.dof) if term.distribution == "t" else part.dof
    for variable, effect in effects.items():
        parts[layout.pools[variable]].share += effect**2
    return list(parts.values())
