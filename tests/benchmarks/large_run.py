"""A large run, from the upload of its export to its stored budgets."""

import multiprocessing
import resource
import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from django.db import connection

from tests.benchmarks.laboratory import ELEMENTS, Laboratory, Measurement, sample_codes
from tests.benchmarks.table import judge, timed

SAMPLES = 200
REPEATS = 3


def main():
    laboratory = Laboratory.founded()
    version = laboratory.method(ELEMENTS)
    usual = [_apart(laboratory, version, f"U{number}", SAMPLES) for number in range(REPEATS)]
    seconds, memory = np.median(usual, axis=0)
    on = f"on {connection.display_name}"
    judge(
        f"A run of {SAMPLES} × {len(ELEMENTS)}, upload to stored budgets, {on}", seconds, "s", 5, 1
    )
    more_seconds, more_memory = _apart(laboratory, version, "T", 10 * SAMPLES)
    judge(
        f"Ten times the run, time, {on}",
        more_seconds / seconds,
        "×",
        bar=12,
        beside=f"{more_seconds:.1f} s",
    )
    judge(
        f"Ten times the run, memory, {on}",
        more_memory / memory,
        "×",
        bar=12,
        beside=f"{more_memory:.0f} MB against {memory:.0f} MB",
    )


def _apart(*arguments):
    """A process keeps memory that it once had, so each run gets its own."""
    connection.close()
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        return pool.submit(_measure, *arguments).result()


def _measure(laboratory, version, code, samples):
    laboratory.measure(version, f"Before {code}", 2)  # a server has loaded its libraries
    measurement = Measurement.simulated(sample_codes(code, samples), ELEMENTS)
    run, export = laboratory.weigh(version, code, measurement), measurement.export()
    seconds, run = timed(lambda: laboratory.upload(run, export))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss  # KiB, but bytes on macOS
    _check(run, measurement)
    return seconds, peak * (1 if sys.platform == "darwin" else 1024) / 1e6


def _check(run, measurement):
    stored = run.budgets.results().values_list("sample__code", "analyte", "value", "shares")
    found = {(code, name): (w, shares[0]["contribution"]) for code, name, w, shares in stored}
    expected = measurement.by_hand()
    assert found.keys() == expected.keys()
    np.testing.assert_allclose([found[key] for key in expected], list(expected.values()), rtol=1e-7)
