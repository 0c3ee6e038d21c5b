"""Which checks can be judged, which have failed, and how the others drift."""

from dataclasses import dataclass
from math import hypot

import numpy as np

from budgets.domain.batch.batch import BatchLine
from budgets.domain.level_line import LevelLine
from budgets.domain.repeated_solutions import Check, by_group

TRACE = 0.05  # of the lowest standard
BEYOND_NOISE = 3  # standard uncertainties
# A drift is a finding from this fraction on, if it is this many times its own u.
LEAST_DRIFT, CLEAR_DRIFT = 0.03, 3.5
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
    if abs(rate) * np.ptp(places) < LEAST_DRIFT or abs(rate) < CLEAR_DRIFT * u_rate:
        return None
    start = line.calibrated_at
    return Drift(rate, int(places[0]) if start is None else start, tuple(checks))


def _relative_u(line: BatchLine, check: Check) -> float:
    between = _USUAL_SCATTER
    if isinstance(line.line, LevelLine):
        # Few standards may put this too high to let any drift through; the misfit guards below.
        between = min(line.data.noise(line.line.line).from_standards.between_relative, between)
    return hypot(line.reading_u(check.reference) / check.reference, between)
