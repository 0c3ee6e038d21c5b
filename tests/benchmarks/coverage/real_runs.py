"""Holds the scatter of the checks and samples that real exports repeat against labunc's u.

labunc learns from repeated checks, so a check must not be judged by a u that it has fed. Each
repeated check is therefore worked up as unrelated samples, in a run that keeps only the other
checks. Repeated samples teach nothing to the u of a single determination.
"""

from collections import defaultdict
from dataclasses import replace
from itertools import combinations
from statistics import median

import numpy as np

from budgets.assembly import outcomes
from budgets.domain.readings import SolutionKind
from budgets.domain.records import DeterminationData, SampleName
from budgets.domain.repeated_solutions import check_name
from budgets.importing.services import new_runs
from budgets.models import Run
from labunc.errors import Invalid
from labunc.metrology.comparison import differences
from tests.benchmarks import table
from tests.importers.real import MORE, NAMES, read_real
from tests.instruments import DAY

_CHECKS = SolutionKind.CONTROL, SolutionKind.SPIKE
_OUT_OF_RANGE = {"below-loq", "extrapolation"}


def report():
    table.heading(
        *("Export", "Fit", "Lines", "Off the instrument, median %", "Repeated", "Solutions"),
        *("ν", "Scatter/u, RMS", "Scatter/u, median", "Within U, %"),
    )
    for name in (*NAMES, *MORE):
        ours = planned(name, {})
        if new_runs.open_question(ours):
            continue  # it has no line of its own, and so no predicted u
        fits = {"labunc's": ours}
        if cells := ours.plan.suggested_cells():
            fits["instrument's"] = planned(name, cells)
        for fit, run in fits.items():
            gaps = [one.typical_difference for one in run.plan.comparisons]
            gaps = [gap for gap in gaps if gap is not None]
            head = name, fit, len(gaps), f"{median(gaps):.2f}" if gaps else "–"
            data = new_runs.data_after(run)
            repeated = {"checks": of_checks(data), "samples": of_samples(data)}
            rows = [(kind, *figures(groups)) for kind, groups in repeated.items() if groups]
            for row in rows or [("nothing", *"–" * 5)]:
                table.line(*map(str, (*head, *row)))


def planned(name, cells):
    export = read_real(name)
    run = Run(code="Real", version=new_runs.plain_version(export, "Plain", None), date=DAY)
    return new_runs.plan_run(export, run, cells)


def of_checks(data):
    groups = defaultdict(list)
    for one in data.solutions:
        if one.kind in _CHECKS and not (one.left_out or one.spike_of):
            groups[check_name(one.name)].append(one)
    found = []
    for group in (group for group in groups.values() if len(group) > 1):
        others = [one for one in data.solutions if one not in group]
        found += as_unrelated(replace(data, solutions=others), [group])
    return found


def of_samples(data):
    groups = defaultdict(list)
    for one in data.determinations:
        if not one.left_out:
            groups[one.name, str(one.entries)].append(one)
    return as_unrelated(data, [group for group in groups.values() if len(group) > 1])


def as_unrelated(data, groups):
    """Make each solution a sample of its own. Returns, for each group and analyte with two or
    more results within the range, those by their place in the run."""
    group_of = {one: number for number, group in enumerate(groups) for one in group}
    rows = {
        DeterminationData(
            **{key: getattr(one, key) for key in ("position", "readings", "sequence", "series")},
            name=one.name,
            sample=SampleName(-at, f"Repeat {at}"),
            number=1,
            entries=getattr(one, "entries", {}),
        ): number
        for at, (one, number) in enumerate(group_of.items(), start=1)
    }
    others = [one for one in data.determinations if one not in group_of]
    data, found = replace(data, determinations=[*others, *rows]), defaultdict(dict)
    for outcome in outcomes(data, samples={row.sample.code for row in rows}):
        result, (row,) = outcome.result, outcome.rests_on
        if isinstance(result, Invalid) or _OUT_OF_RANGE & {one.code for one in result.findings}:
            continue
        found[rows[row], outcome.analyte][row.sequence] = result
    return [results for results in found.values() if len(results) > 1]


def figures(groups):
    """Over all pairs in a group, in which shared errors cancel. A group of n weighs n − 1."""
    pairs, weights = [], []
    for results in groups:
        own = list(combinations([one.document for one in results.values()], 2))
        pairs += own
        weights += [(len(results) - 1) / len(own)] * len(own)
    found = differences(pairs)
    z = np.array([abs(one.value) / one.u for one in found])
    middle = np.quantile(z, 0.5, weights=weights, method="inverted_cdf")
    return (
        len({place for results in groups for place in results}),
        round(sum(weights)),
        f"{np.sqrt(np.average(z**2, weights=weights)):.2f}",
        f"{middle / 0.6745:.2f}",  # the median of |z| is 0.6745 if u is right
        f"{100 * np.average([not one.significant for one in found], weights=weights):.0f}",
    )
