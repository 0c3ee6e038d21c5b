"""A large run, from the upload of its export to its stored budgets, beside 1.0.0."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from tests import released
from tests.benchmarks.table import judge
from tests.cases import ROOT

SAMPLES = 200
REPEATS = 3


def main():
    with tempfile.TemporaryDirectory() as folder:
        tree = Path(folder, "1.0.0")
        first = {"cwd": tree, "variables": released.unpack(tree)}
        for database in ("SQLite", "PostgreSQL"):
            # In turns, so that a slow minute of the machine meets all three.
            rounds = [
                [_run(database, "old", **first), _run(database, "old"), _run(database, "new")]
                for _ in range(REPEATS)
            ]
            before, *now = map(_medians, zip(*rounds, strict=True))
            for defaults, figures in zip(("old", "new"), now, strict=True):
                _compare(f"{database}, {defaults} defaults", figures, before)
            large = _run(database, "new", samples=10 * SAMPLES)
            took = f"{large['upload']:.1f} s"
            judge(
                f"Memory for 2,000 × 25, {database}", large["memory"], "MB", 500, 300, beside=took
            )


def _compare(case, now, before):
    for name, work, figure, bar in (
        ("upload", "200 × 25, upload to stored budgets, as quick as 1.0.0", "{:.2f} s", 2),
        ("disk", "Disk for a budget, as small as in 1.0.0", "{:,.0f} B", 2.5),
    ):
        both = " against ".join(figure.format(one[name]) for one in (now, before))
        judge(f"{work}, {case}", before[name] / now[name], "×", bar, 5, at_least=True, beside=both)
    was = f"1.0.0: {before['mass']:.2f} s"
    judge(f"Saving one changed mass, {case}", now["mass"], "s", 0.3, 0.1, beside=was)


def _medians(runs):
    return {name: np.median([one[name] for one in runs]) for name in runs[0]}


def _run(database, defaults, samples=SAMPLES, cwd=ROOT, variables=None):
    """Each in a new process and database, since a process keeps memory that it once had."""
    command = [sys.executable, Path(__file__).with_name("one_run.py"), str(samples), defaults]
    if database == "PostgreSQL":
        command = ["bash", ROOT / ".ci/with-postgresql", *command]
    with tempfile.TemporaryDirectory() as home:
        own = {"LABUNC_HOME": home, "PYTHONPATH": str(ROOT), "PYTHONSAFEPATH": "1"}
        environment = os.environ | own | (variables or {})
        return json.loads(subprocess.check_output(command, cwd=cwd, env=environment))
