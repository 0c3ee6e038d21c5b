"""`labunc work-up` of the real exports, as a whole process."""

import subprocess
import sys
from functools import partial

from tests.benchmarks.table import best_of, judge
from tests.cases import EXPORTS


def main():
    exports = [path for path in EXPORTS.glob("*/*") if path.parent.name != "nist-strd"]
    assert exports, f"There are no real exports in {EXPORTS}."
    slowest = max(exports, key=lambda path: _seconds(path, 1))
    work = f"`labunc work-up` of the slowest of {len(exports)} real exports, whole process"
    judge(work, _seconds(slowest, 3), "s", 5, 2, beside=slowest.name)


def _seconds(path, repeats):
    command = [sys.executable, "-m", "labunc", "work-up", path, "--json"]
    return best_of(repeats, partial(subprocess.run, command, capture_output=True))[0]
