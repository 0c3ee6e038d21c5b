"""Runs the trials, in blocks that give the same numbers on any number of threads."""

import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from labunc.metrology.model import FloatArray, Model
from labunc.metrology.monte_carlo.sampler import Sampler

MIN_TRIALS = 100
MAX_TRIALS = 10_000_000
MAX_DRAWS = 1_500_000_000  # trials times the work in each: about 20 s of one core

_MAX_THREADS = 8


def thread_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MAX_THREADS)


class Trials:
    """The results so far, NaN where the equation had none. Only they are kept, not the draws."""

    def __init__(self, model: Model, sampler: Sampler, seed: int, most: int) -> None:
        self.model, self.sampler, self.seed = model, sampler, seed
        width = len(model.names) + len(sampler.correlated) + len(sampler.dofs)
        # Large blocks keep the threads out of each other's way; small ones save memory.
        self.block = 50_000 if width <= 40 else 10_000 if width <= 200 else 2_000
        self._store = np.empty(most)  # memory is taken only as it is filled
        self.count = 0

    @property
    def results(self) -> FloatArray:
        return self._store[: self.count]

    def extend_to(self, count: int) -> None:
        """Run at least this many trials: whole blocks, or up to the most allowed."""
        starts = range(self.count, min(count, len(self._store)), self.block)
        with ThreadPoolExecutor(thread_count()) as threads:
            self.count = max(threads.map(self._run_block, starts), default=self.count)

    def _run_block(self, start: int) -> int:
        block = self._store[start : start + self.block]
        stream = np.random.SeedSequence(self.seed, spawn_key=(start // self.block,))
        generator = np.random.Generator(np.random.SFC64(stream))
        with np.errstate(all="ignore"):
            block[:] = self.model.value(self.sampler.draw(generator, len(block)))
            block[~(np.abs(block) < 1e150)] = np.nan
        return start + len(block)
