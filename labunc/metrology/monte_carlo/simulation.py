"""The adaptive procedure (JCGM 101, 7.9) and the verdict on the first-order interval (8)."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import repeat
from numbers import Integral

import numpy as np

from labunc.errors import Invalid
from labunc.metrology.coverage import k_for, whole_dof
from labunc.metrology.document import Coverage
from labunc.metrology.first_order import Propagated
from labunc.metrology.model import FloatArray
from labunc.metrology.monte_carlo import summary
from labunc.metrology.monte_carlo.long_tails import k_of_sum
from labunc.metrology.monte_carlo.sampler import Sampler
from labunc.metrology.monte_carlo.summary import Interval
from labunc.metrology.monte_carlo.trials import (
    MAX_DRAWS,
    MAX_TRIALS,
    MIN_TRIALS,
    Trials,
    thread_count,
)
from labunc.metrology.results import MonteCarlo, Result
from labunc.metrology.statement import dof_text, last_place, percent

DEFAULT_SEED = 101  # fixed, so that the same document gives the same report
MAX_SEED = 2**63 - 1
FIRST_ROUND = 200_000  # 10⁴/(1 − p) at 95 % (7.2.2)
# Beyond this part of failed trials, the remaining ones no longer stand for the measurand.
MOST_FAILED = 0.001
_SLOW_OPERATIONS = frozenset({"^", "exp", "log", "ln", "log10", "sin", "cos", "tan"})


def simulate(
    worked: Propagated,
    trials: int | None = None,
    seed: int | None = None,
    most_trials: int | None = None,
) -> MonteCarlo:
    result, model = worked.result, worked.batch.model
    seed = DEFAULT_SEED if seed is None else _whole(seed, "seed", 0, MAX_SEED)
    sampler = Sampler(worked)
    slow_steps = sum(step.operation in _SLOW_OPERATIONS for step in model.steps)
    work = sampler.work + len(model.steps) // 5 + 2 * slow_steps
    most = min(most_trials or MAX_TRIALS, MAX_TRIALS, MAX_DRAWS // max(work, 1))
    if trials is not None:
        most = _whole(trials, "trials", MIN_TRIALS, most)
    probability = result.document.coverage.probability or 0.95
    U = k_for(Coverage(probability=probability), result.dof) * result.u
    first_order = (result.value - U, result.value + U)
    fewest_dof = min(sampler.dofs.values(), default=math.inf)

    run = Trials(model, sampler, seed, most)
    progress = _Progress(probability, finite_variance=fewest_dof > 2)
    run.extend_to(trials or FIRST_ROUND)
    progress.take(run.results)
    while run.count < most and not progress.is_done(first_order, result.u):
        run.extend_to(run.count * 3 // 2)
        progress.take(run.results)

    ordered = summary.sort_valid(run.results)
    failed = run.count - len(ordered)
    if len(ordered) < 2:
        raise Invalid(
            f"The equation has no result in {failed:,} of {run.count:,} Monte Carlo trials. "
            "Check that the inputs' distributions stay within its domain.",
            "equation",
        )
    mean, u = summary.mean_and_u(ordered)
    symmetric = summary.symmetric_interval(ordered, probability)
    tolerance = verdict_tolerance(result.u or u, result.value)
    gap = _gap(symmetric, first_order)
    return MonteCarlo(
        trials=run.count,
        seed=seed,
        mean=mean,
        u=u,
        symmetric=symmetric,
        shortest=summary.shortest_interval(ordered, probability),
        confirms_first_order=gap <= tolerance and failed <= MOST_FAILED * run.count,
        probability=probability,
        median=float(ordered[len(ordered) // 2]),
        first_order=first_order,
        if_linear=_if_linear(result, sampler, probability),
        gap=gap,
        noise=summary.interval_noise(ordered, probability),
        tolerance=tolerance,
        covered=summary.share_within(ordered, result.value - result.U, result.value + result.U),
        failed=failed,
        adaptive=trials is None,
        stable=progress.is_stable,
        finite_variance=progress.finite_variance,
        notes=tuple(_notes(run.count, failed, fewest_dof, progress, first_order, result.u)),
        histogram=summary.histogram(ordered, symmetric, result, whole_dof(result.dof)),
    )


def _if_linear(result: Result, sampler: Sampler, probability: float) -> float:
    if not result.u:
        return 0.0
    slopes = np.nan_to_num(list(result.sensitivities.values())) / result.u
    return k_of_sum(sampler.t_parts(slopes.tolist()), probability) * result.u


def _whole(value: object, key: str, least: int, most: int) -> int:
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) <= most
    ):
        raise Invalid(f'"{key}" must be a whole number from {least:,} to {most:,}.', key)
    return int(value)


def numerical_tolerance(u: float, digits: int, value: float) -> float:
    """Half a unit in the last meaningful digit of u (7.9.2), but no finer than floats can tell."""
    floor = 1e-13 * abs(value)
    return max(10.0 ** last_place(u, digits) / 2, floor) if u else floor


def verdict_tolerance(u: float, value: float) -> float:
    """The tolerance for the verdict on the first-order interval.

    Two digits of u are meaningful if it starts with 1 to 4, else one. Two digits of 9.9 would ask
    an interval to be right to 0.5 % of u, and two of 1.0 to only 5 %.
    """
    two = numerical_tolerance(u, 2, value)
    return two if two * 100 > u else numerical_tolerance(u, 1, value)


def _gap(one: Interval, other: Interval) -> float:
    return max(abs(one[0] - other[0]), abs(one[1] - other[1]))


class _Progress:
    """The mean, u and interval of each batch of trials. Their scatter shows how far to go."""

    def __init__(self, probability: float, finite_variance: bool) -> None:
        self.probability, self.finite_variance = probability, finite_variance
        self.size = max(round(100 / (1 - probability)), 10_000)
        self.taken = 0
        self.batches: list[list[float]] = []

    def take(self, results: FloatArray) -> None:
        whole = len(results) // self.size * self.size
        batches = results[self.taken : whole].reshape(-1, self.size)
        step = max(summary.CHUNK // self.size, 1)
        chunks = (batches[start : start + step] for start in range(0, len(batches), step))
        with ThreadPoolExecutor(thread_count()) as threads:
            for figures in threads.map(summary.batch_figures, chunks, repeat(self.probability)):
                self.batches += figures
        self.taken = whole

    def _figures(self) -> tuple[list[float], list[float]]:
        """The means over the batches, and twice their standard deviations."""
        table = np.array(self.batches)
        noise = 2 * table.std(axis=0, ddof=1) / math.sqrt(len(table))
        return table.mean(axis=0).tolist(), noise.tolist()

    @property
    def is_stable(self) -> bool:
        if len(self.batches) < 2:
            return False
        (mean, u, low, high), noise = self._figures()
        if not self.finite_variance:
            # Mean and u never settle; the interval does.
            u, mean, noise = (high - low) / 4, (high + low) / 2, noise[2:]
        return max(noise) <= numerical_tolerance(u, 2, mean)

    def verdict_is_firm(self, first_order: Interval, u: float) -> bool:
        """Whether the noise is a fifth of the tolerance (8.2), or too small to tip the verdict."""
        if len(self.batches) < 2:
            return False
        (mean, simulated_u, low, high), noise = self._figures()
        tolerance = verdict_tolerance(u or simulated_u, mean)
        margin = abs(_gap((low, high), first_order) - tolerance)
        return max(noise[2:]) <= max(tolerance / 5, margin / 2)

    def is_done(self, first_order: Interval, u: float) -> bool:
        return self.is_stable and self.verdict_is_firm(first_order, u)


def _notes(
    count: int, failed: int, dof: float, progress: _Progress, first_order: Interval, u: float
) -> Iterator[str]:
    if not progress.finite_variance:
        yield (
            f"An input is drawn from Student's t with ν = {dof_text(dof)}, which has no finite "
            f"variance{' or mean' if dof <= 1 else ''}. The intervals hold, but the Monte Carlo u "
            "does not: four or more readings would give one."
        )
    if failed:
        yield (
            f"{failed:,} of {count:,} trials ({percent(100 * failed / count)}) left the equation's "
            "domain. The figures describe the other trials only."
        )
    if not progress.is_stable:
        yield (
            f"After {count:,} trials the figures have not settled to two digits of u. "
            "Either more trials are needed, or the result has very long tails."
        )
    if not progress.verdict_is_firm(first_order, u):
        yield "The verdict on the first-order interval could change with more trials."
