"""The lines of the Markdown table that the benchmarks print."""

import time
from operator import ge, le

HEADING = ("Work", "Bar", "Goal", "Measured", "Holds")


def heading(*names):
    print()
    line(*names)
    line(*["---"] * len(names))


def line(*cells):
    print("|", " | ".join(cells), "|", flush=True)


def judge(work, figure, unit, bar, goal=None, *, at_least=False, beside=""):
    """A miss is reported and stops nothing, since timings depend on the machine."""
    meets = ge if at_least else le
    holds = "bar" if meets(figure, bar) else "**no**"
    if goal is not None and meets(figure, goal):
        holds = "bar and goal"
    digits = f"{figure:,.0f}" if figure >= 100 else f"{figure:.3g}"
    measured = f"{digits} {unit}" + (f" ({beside})" if beside else "")
    line(work, f"{bar} {unit}", f"{goal} {unit}" if goal else "", measured, holds)


def timed(work):
    """The seconds on the wall clock, and the answer."""
    start = time.perf_counter()
    answer = work()
    return time.perf_counter() - start, answer


def best_of(repeats, work):
    return min((timed(work) for _ in range(repeats)), key=lambda attempt: attempt[0])
