"""Which checks can be judged, which have failed, and how the others drift."""

from dataclasses import dataclass
from math import hypot
from statistics import median

import numpy as np

from budgets.domain.batch.batch import BatchLine
from budgets.domain.level_line import LevelLine
from budgets.domain.repeated_solutions import Check, by_group
from budgets.domain.run_data import RunData

TRACE = 0.05  # of the lowest standard
BEYOND_NOISE = 3  # standard uncertainties
# A drift beyond its noise is a finding from this fraction on.
LEAST_DRIFT = 0.03
# What checks are taken to scatter by, where the line shows nothing of it.
_USUAL_SCATTER = 0.01


@dataclass(frozen=True)
class Drift:
    """A change of sensitivity, as a fraction for each solution measured since `start`."""

    rate: float
    start: int
    checks: tuple[Check, ...]

    def at(self, sequence: int | None) -> float:
        last = self.checks[-1].solution.sequence or 0
        return self.rate * ((last if sequence is None else sequence) - self.start)


def judged_checks(line: BatchLine) -> list[Check]:
    """Those within the line's reach. With no nominal value, it takes a second reading."""
    top = max(line.line.nominals, default=np.inf)
    # With no LOQ to tell, a trace far below the standards is carry-over from other solutions.
    trace = 0.0 if line.loq else min(filter(None, line.line.nominals), default=0.0) * TRACE
    return [
        check
        for group in by_group(line.checks)
        for check in group
        if (line.loq or 0) <= check.reference <= 1.2 * top
        and (check.reading.nominal or check.reference >= trace)
        and (check.reading.nominal or len(group) > 1 or check.found != check.reference)
    ]


def has_failed(line: BatchLine, check: Check) -> bool:
    """A low check that misses its limits by no more than its own noise has not failed."""
    return not line.data.definition.batch_limits.passes(check.recovery) and (
        abs(check.found - check.reference) > BEYOND_NOISE * line.reading_u(check.reference)
    )


def drift_of(line: BatchLine) -> Drift | None:
    return line.data.once(("drift", line.line), lambda: _drift(line))


def _drift(line: BatchLine) -> Drift | None:
    """A straight line through the recoveries of the checks that passed, each group of which may
    have an offset of its own unless its nominal value is known."""
    checks = [c for c in judged_checks(line) if c.solution.sequence is not None]
    checks = sorted(
        (c for c in checks if not has_failed(line, c)), key=lambda c: c.solution.sequence or 0
    )
    if len(checks) < 3 or np.ptp([check.recovery for check in checks]) < LEAST_DRIFT / 2:
        return None
    places = np.array([check.solution.sequence for check in checks], float)
    u = np.array([_relative_u(line, check) for check in checks])
    groups = ["" if check.reading.nominal else check.group for check in checks]
    offsets = [[float(group == one) for group in groups] for one in dict.fromkeys(groups)]
    design = np.array([places - places[0], *offsets]).T / u[:, None]
    if np.linalg.matrix_rank(design) < design.shape[1]:
        return None
    covariance = np.linalg.inv(design.T @ design)
    recoveries = np.array([check.recovery for check in checks]) / u
    fitted = covariance @ design.T @ recoveries
    # Checks that jump about are scatter, which the budget holds already.
    spare = len(checks) - design.shape[1]
    misfit = float(np.sum((recoveries - design @ fitted) ** 2) / spare) if spare else 1.0
    rate, u_rate = float(fitted[0]), float(covariance[0, 0] * max(misfit / 2, 1.0)) ** 0.5
    if abs(rate) * np.ptp(places) < LEAST_DRIFT or abs(rate) < BEYOND_NOISE * u_rate:
        return None
    start = line.calibrated_at
    return Drift(rate, int(places[0]) if start is None else start, tuple(checks))


def _relative_u(line: BatchLine, check: Check) -> float:
    between = line.data.once("scatter between checks", lambda: _between_solutions(line.data))
    return hypot(line.reading_u(check.reference) / check.reference, between)


def _between_solutions(data: RunData) -> float:
    """The median over the run's lines: one line's few standards often put it high enough to hide
    a drift. Where it is too low, the checks' own misfit makes up for it."""
    shown = [
        data.noise(line).from_standards.between_relative
        for analyte in data.definition.analytes
        for line in analyte.lines
        if isinstance(data.line(line), LevelLine)
    ]
    return min(median(shown or [_USUAL_SCATTER]), _USUAL_SCATTER)
