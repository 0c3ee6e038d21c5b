"""Shares and widths over simulated runs, with standard errors."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from tests.benchmarks.coverage.simulated_run import LEVELS


class Figure(NamedTuple):
    value: float
    error: float


class Tally:
    """Results of one run share its line, and neighbouring runs their history. So standard errors
    come from leaving out one `block` of runs at a time (the jackknife)."""

    def __init__(self, block=1):
        self.block, self.errors, self.calls = block, defaultdict(list), []

    def add(self, trial):
        self.calls.append(trial.false_calls())
        for level in LEVELS:
            self.errors[level].append(trial.errors(level))

    def coverage(self, *levels):
        """The percentage of results whose interval holds the truth."""
        error, U = self._results(levels)
        return self._figure(lambda held: 100 * held, np.abs(error) <= U)

    def width(self, level):
        """The mean U over the least that would do, which is 1.96 times the RMS error."""
        error, U = self._results([level])
        return self._figure(lambda U, square: U / (1.96 * np.sqrt(square)), U, error**2)

    def false_calls(self):
        """The percentage of twins that Compare calls different, if there are twins."""
        return self._figure(lambda share: 100 * share, self.calls) if self.calls[0] else None

    def _results(self, levels):
        by_run = np.concatenate([self.errors[level] for level in levels or LEVELS], axis=1)
        return by_run[..., 0], by_run[..., 1]

    def _figure(self, of_means, *by_run):
        n = len(self.calls) // self.block
        blocks = np.array([np.reshape(one, (n, -1)).mean(axis=1) for one in by_run])
        without = of_means(*(blocks.sum(axis=1, keepdims=True) - blocks) / (n - 1))
        return Figure(float(of_means(*blocks.mean(axis=1))), float(np.sqrt(n - 1) * without.std()))
