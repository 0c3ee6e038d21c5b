"""The engine's speed beside its peers, on the isotope-dilution model of QUAM A7.

It stops if the answers disagree.
"""

import json
import math
import subprocess
import sys
import tempfile
from pathlib import Path

import GTC
import metrolopy
import numpy as np
import uncertainties

from labunc.metrology import evaluate, evaluate_arrays, read_document
from labunc.metrology.monte_carlo.trials import thread_count
from tests.benchmarks.table import best_of, judge
from tests.cases import ROOT, worked_example

BUDGETS = 10_000
TRIALS = 1_000_000
CASE = worked_example("quam-a7")
DOCUMENT = read_document(CASE["document"])
INPUTS = evaluate(DOCUMENT).inputs
# The case's equation is also Python. The peers overload its operators; labunc parses it.
PROGRAM = compile(DOCUMENT.equation, "quam-a7", "exec")
DOF = 7


def model(quantities):
    scope = dict(quantities)
    exec(PROGRAM, {}, scope)
    return scope["c_x"]


def by_uncertainties(samples):
    """It has no degrees of freedom, and is not charged for them."""
    for values in samples:
        x = {row.name: uncertainties.ufloat(values[row.name], row.u) for row in INPUTS}
        y = model(x)
        yield y.nominal_value, y.std_dev, *(y.derivatives[one] for one in x.values())


def by_gtc(samples):
    for values in samples:
        x = {row.name: GTC.ureal(values[row.name], row.u, DOF) for row in INPUTS}
        y = model(x)
        yield y.x, y.u, *(GTC.rp.sensitivity(y, one) for one in x.values()), y.df


def by_metrolopy(samples):
    for values in samples:
        x = {row.name: metrolopy.ummy(values[row.name], row.u, dof=DOF) for row in INPUTS}
        y = model(x)
        yield y.x, y.u


def first_order():
    generator = np.random.default_rng(7)
    values = {row.name: generator.normal(row.value, row.u, BUDGETS) for row in INPUTS}
    u = {row.name: np.full(BUDGETS, row.u) for row in INPUTS}
    dof = dict.fromkeys(values, DOF)
    ours, answer = best_of(20, lambda: evaluate_arrays(DOCUMENT.equation, values, u, dof))
    table = np.column_stack([answer.value, answer.u, *answer.sensitivities.values(), answer.dof])
    samples = [{name: float(values[name][i]) for name in values} for i in range(BUDGETS)]
    times = {}
    peers = {"uncertainties": by_uncertainties, "GTC": by_gtc, "MetroloPy": by_metrolopy}
    for name, peer in peers.items():
        seconds, theirs = best_of(1, lambda peer=peer: np.array(list(peer(samples)), dtype=float))
        np.testing.assert_allclose(table[:, : theirs.shape[1]], theirs, rtol=1e-7, err_msg=name)
        times[name] = seconds
    work = f"{BUDGETS:,} first-order budgets as arrays, against the fastest peer"
    beside = f"{1000 * ours:.1f} ms; " + ", ".join(f"{n} {s:.2f} s" for n, s in times.items())
    judge(work, min(times.values()) / ours, "×", bar=50, goal=200, at_least=True, beside=beside)


def simulate_by_metrolopy():
    y = model({row.name: metrolopy.gummy(row.value, row.u) for row in INPUTS})
    y.p = 0.95
    y.sim(TRIALS)
    y.cimethod = "symmetric"
    symmetric = y.cisim
    y.cimethod = "shortest"
    return y.usim, symmetric, y.cisim


def only_draw():
    generator = np.random.default_rng(1)
    for _ in INPUTS:
        generator.standard_normal(TRIALS)


def monte_carlo():
    ours, answer = best_of(5, lambda: evaluate(DOCUMENT, trials=TRIALS).monte_carlo)
    theirs, (u, symmetric, shortest) = best_of(3, simulate_by_metrolopy)
    drawing, _ = best_of(3, only_draw)
    assert math.isclose(answer.u, u, rel_tol=0.005)
    np.testing.assert_allclose(answer.symmetric, symmetric, atol=0.02 * u, rtol=0)
    np.testing.assert_allclose(answer.shortest, shortest, atol=0.1 * u, rtol=0)
    work = f"Monte Carlo, 10⁶ trials with intervals, {thread_count()} threads, against"
    for other, seconds, bar, goal in (
        ("MetroloPy", theirs, 1.5, 2.5),
        ("one core only drawing", drawing, 1, None),
    ):
        beside = f"{ours:.3f} s against {seconds:.3f} s"
        judge(f"{work} {other}", seconds / ours, "×", bar, goal, at_least=True, beside=beside)


# A child's ru_maxrss starts from its parent's, so the child reads its own high-water mark.
PEAK = """
import sys
from pathlib import Path
from labunc.metrology import evaluate
evaluate(Path(sys.argv[1]).read_bytes(), trials=10**7)
print(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
"""


def python(*arguments):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, cwd=ROOT, check=True, capture_output=True).stdout


def whole_process(folder):
    for name in ("quam-a7", "heroin-al"):
        case, path = worked_example(name), folder / f"{name}.json"
        path.write_text(json.dumps(case["document"]))
        seconds, out = best_of(7, lambda path=path: python("manage.py", "evaluate", path, "--json"))
        assert math.isclose(json.loads(out)["u"], case["expected"]["u"], rel_tol=1e-9)
        judge(f"`labunc evaluate` of {name}, whole process", seconds, "s", bar=1.5, goal=0.5)
    if sys.platform == "linux":
        kibibytes = int(python("-c", PEAK, folder / "quam-a7.json"))
        judge("Memory for 10⁷ trials, whole process", kibibytes * 1024e-6, "MB", bar=400, goal=250)


def main():
    first_order()
    monte_carlo()
    with tempfile.TemporaryDirectory() as folder:
        whole_process(Path(folder))
