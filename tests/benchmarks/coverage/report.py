"""The benchmark's table. A figure outside its bar is printed in bold."""

from math import inf

from django.core.management import call_command

from budgets.assembly.assessment import MOST_EARLIER_RUNS
from budgets.domain.earlier_scatter import learns
from labunc.accounts.models import User
from tests.benchmarks.coverage.apparatus import equip
from tests.benchmarks.coverage.simulated_run import LEVELS
from tests.benchmarks.coverage.tally import Tally
from tests.benchmarks.coverage.trials import LABORATORIES, Method
from tests.benchmarks.laboratory import ELEMENTS
from tests.benchmarks.table import heading, line

PARTS = (*LABORATORIES, "unweighted", "compare")
# The fit of many instruments: equal weights, and the intercept fixed at the blank.
UNWEIGHTED = {"c_0.weighting": "equal", "c_0.model": "blank"}
# The bars: per cent that hold the truth, U over the least that would do, per cent of false calls.
FIRST_RUN, WITH_HISTORY = (93, 97), (94, 96)
WIDEST, MOST_FALSE_CALLS = 1.15, 7


class Table:
    def __init__(self):
        self.clearly_missed = False
        heading("Template", "Earlier runs", "Low", "Middle", "High", "All levels", "Compare")

    def add(self, template, earlier, tally):
        bar, widest = (WITH_HISTORY, WIDEST) if earlier else (FIRST_RUN, inf)
        levels = [
            f"{self.cell(tally.coverage(level), *bar)}; "
            f"{self.cell(tally.width(level), 0, widest, digits=2)}"
            for level in LEVELS
        ]
        calls = tally.false_calls()
        compared = self.cell(calls, 0, MOST_FALSE_CALLS) if calls else "–"
        line(template, str(earlier), *levels, self.cell(tally.coverage(), *bar), compared)

    def cell(self, figure, low, high, digits=1):
        beyond = max(low - figure.value, figure.value - high)
        self.clearly_missed |= beyond > 2 * figure.error
        text = f"{figure.value:.{digits}f}({round(figure.error * 10**digits)})"
        return f"**{text}**" if beyond > 0 else text


def report(parts, runs, seed):
    """Print the figures, and return whether one clearly misses its bar."""
    call_command("migrate", verbosity=0)
    equip(User.objects.create(username="analyst", role="analyst"))
    table = Table()
    for template in (one for one in LABORATORIES if one in parts):
        method = Method(template, seed)
        first, later = Tally(), Tally(block=MOST_EARLIER_RUNS)
        for _ in range(MOST_EARLIER_RUNS if learns(method.definition) else 0):
            method.approve(method.simulate())
        has_history = any(repeats or variances for *_, repeats, variances in method.earlier)
        for _ in range(runs):
            run = method.simulate()
            first.add(method.first_run(run))
            if has_history:
                later.add(method.next_run(run))
        table.add(template, 0, first)
        if has_history:
            table.add(template, MOST_EARLIER_RUNS, later)
    if "unweighted" in parts:
        method, tally = Method("plain", seed, choices=UNWEIGHTED), Tally()
        for _ in range(runs):
            tally.add(method.first_run(method.simulate()))
        table.add("plain, unweighted", 0, tally)
    if "compare" in parts:
        method, tally = Method("paper", seed, elements=tuple(ELEMENTS)), Tally()
        for _ in range(runs // 5):
            tally.add(method.first_run(method.simulate()))
        table.add(f"paper, {len(ELEMENTS)} elements", 0, tally)
    return table.clearly_missed
