"""How often simulated laboratories are told that their U is too small, about right or too large.

`python -m tests.benchmarks.verdicts` prints the rates that
docs/how-to/method-uncertainty.md quotes.
"""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from labunc.metrology import uncertainty_checks as checks
from labunc.metrology.uncertainty_verdict import Verdict, judge

SEEDS = 500
U_REFERENCE = 0.3  # of assigned and certified values, where the true u is 1


@dataclass(frozen=True)
class Laboratory:
    """A laboratory whose true u is 1, in three parts: lasting, of the run, and a portion's own."""

    analytes: int = 1
    rounds: int = 8
    items: int = 1  # in a round
    on_material: int = 0  # results on one reference material, each in a run of its own
    runs: int = 0  # each with a control and a duplicate
    lasting: float = 0.3  # of the variance
    alike: float = 0.5  # the correlation of analytes
    drift: float = 0.5  # the correlation of one run's error with that of the next
    blunder: bool = False  # one proficiency result is 20 u off

    def verdict(self, seed, claimed, only_first=False):
        """Judge a claim of `claimed` times the true u: for all analytes, or only for the first."""
        draw = np.random.default_rng(seed)

        def errors(variance, *shape):
            common, own = draw.normal(size=(*shape, 1)), draw.normal(size=(*shape, self.analytes))
            return variance**0.5 * (self.alike**0.5 * common + (1 - self.alike) ** 0.5 * own)

        half = (1 - self.lasting) / 2
        bias = errors(self.lasting)
        tests = bias + errors(half, self.rounds, 1) + errors(half, self.rounds, self.items)
        tests += U_REFERENCE * draw.normal(size=tests.shape)
        if self.blunder:
            tests[0, 0, 0] += 20
        material = bias + errors(U_REFERENCE**2) + errors(2 * half, self.on_material)
        of_runs = errors(half, self.runs)
        for run in range(1, self.runs):
            of_runs[run] = self.drift * of_runs[run - 1] + (1 - self.drift**2) ** 0.5 * of_runs[run]
        controls, pairs = of_runs + errors(half, self.runs), errors(half, self.runs, 2)

        found = []
        for index in range(self.analytes):
            u, name = 1.0 if only_first and index else claimed, str(index)
            parts = u, U_REFERENCE, u * self.lasting**0.5
            occasions = [[checks.Deviation(d, *parts) for d in one] for one in tests[..., index]]
            if self.on_material:
                results = material[:, index]
                whole = checks.Deviation(results.mean(), *parts, results.var(), len(results))
                occasions.append([whole])
                found.append(checks.control_check(name, list(results), u * (2 * half) ** 0.5, u)[0])
            found += checks.reference_checks(name, occasions)[0]
            if self.runs:
                varying, own = u * (2 * half) ** 0.5, u * half**0.5
                found.append(checks.control_check(name, list(controls[:, index]), varying, u)[0])
                spreads = pairs[..., index].var(axis=1, ddof=1)
                twice = [[checks.Replicates(spread, 1, own, u)] for spread in spreads]
                found.append(checks.duplicate_check(name, twice)[0])
        return judge(found).verdict

    def rates(self, claimed, seeds=SEEDS, **options):
        counts = Counter(self.verdict(seed, claimed, **options) for seed in range(seeds))
        return {verdict: counts[verdict] / seeds for verdict in Verdict}


ROUTINE = Laboratory(analytes=10, rounds=8, on_material=20, runs=40)
LABORATORIES = {
    "10 analytes: 8 rounds, a material, 40 runs with control and duplicate": ROUTINE,
    "The same with 1 analyte": Laboratory(rounds=8, on_material=20, runs=40),
    "1 analyte: 40 runs, and no reference value": Laboratory(rounds=0, runs=40),
    "1 analyte: 4 rounds alone": Laboratory(rounds=4),
    "1 analyte: 12 rounds alone": Laboratory(rounds=12),
    "1 analyte: 12 rounds, one with a blunder": Laboratory(rounds=12, blunder=True),
    "1 analyte: 12 rounds, and 80 % of the variance lasts": Laboratory(rounds=12, lasting=0.8),
    "20 analytes that err as one: 2 rounds of 3 items": Laboratory(20, 2, 3, alike=0.95),
    "1 analyte: one material, 100 times, and 80 % lasts": Laboratory(1, 0, 1, 100, lasting=0.8),
}


def main():
    def row(name, *cells):
        print("|", name, "|", " | ".join(f"{100 * cell:.1f}" for cell in cells), "|", flush=True)

    print(
        "| Evidence | Sound: too small | Sound: borne out | Sound: too large "
        "| Half: too small | Half: borne out | Double: too large |"
    )
    print("|---|" + "--:|" * 6)
    for name, laboratory in LABORATORIES.items():
        sound, half, double = (laboratory.rates(claimed) for claimed in (1, 0.5, 2))
        good = [one[Verdict.ABOUT_RIGHT] + one[Verdict.LARGE_ENOUGH] for one in (sound, half)]
        small, large = Verdict.TOO_SMALL, Verdict.TOO_LARGE
        row(name, sound[small], good[0], sound[large], half[small], good[1], double[large])
    one = ROUTINE.rates(0.5, only_first=True)[Verdict.TOO_SMALL]
    print(f"\nHalf for one of the first row's ten analytes: too small in {100 * one:.1f} %.")


if __name__ == "__main__":
    main()
