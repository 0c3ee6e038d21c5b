"""How often the 95 % interval of a calibrated result holds the truth, in simulated calibrations.

    python -m tests.benchmarks.coverage [--trials N] [--seed N]

Each trial draws new standards and a new sample, somewhere in the range, and is evaluated as a
budget document. The exit status is 1 if a coverage lies outside 94 to 96 %.
"""

import argparse
import sys
from dataclasses import dataclass

import numpy as np

from labunc.metrology import evaluate_many
from labunc.metrology.calibration import MODELS, Calibration
from labunc.metrology.document import Coverage, Document, Input

LEVELS = np.array([0.0, 1, 2, 5, 10, 20])
REPLICATES = 3
CURVES = {
    "line": (30, 100, 0),
    "origin": (0, 100, 0),
    "blank": (30, 100, 0),
    "quadratic": (30, 100, -0.8),
}
# The true standard deviation of one signal. A blank scatters as the lowest standard does.
NOISE = {
    "equal": lambda x: 5 + 0 * x,
    "1/x": lambda x: 3 * np.sqrt(np.maximum(x, 1)),
    "1/x²": lambda x: 2 * np.maximum(x, 1),
    # A detector's floor and a plasma's flicker: on purpose not the straight line that we fit to s.
    "1/s²": lambda x: np.hypot(2, 1.5 * x),
    "given": lambda x: np.hypot(2, 1.5 * x),
    "both axes": lambda x: 3 + 0.5 * x,
}


@dataclass(frozen=True)
class Design:
    """`means` has one point a standard, as exports do; otherwise each reading is a point."""

    model: str
    weighting: str
    means: bool

    def simulate(self, rng):
        """A calibration with its sample, and the sample's true concentration."""
        truth = rng.uniform(LEVELS[1], LEVELS[-1])
        x = np.repeat(LEVELS, REPLICATES)
        noise = NOISE[self.weighting]
        y = rng.normal(self._curve(self._as_made(x, rng)), noise(x))
        signals = rng.normal(self._curve(truth), noise(truth), REPLICATES)
        s = y.reshape(-1, REPLICATES).std(axis=1, ddof=1)
        if self.means:
            x, y, signals = LEVELS, y.reshape(-1, REPLICATES).mean(axis=1), [signals.mean()]

        if self.weighting == "given":
            options = {"weights": noise(x) ** -2, "signal_weight": noise(truth) ** -2}
        elif self.weighting == "both axes":
            readings = REPLICATES if self.means else 1
            options = {"u_x": 0.01 * x, "u_y": noise(x) / np.sqrt(readings)}
        elif self.weighting == "1/s²" and self.means:
            options = {"weights": "1/s²", "s": s}
        else:
            options = {"weights": self.weighting}
        return Calibration(x=x, y=y, signals=signals, model=self.model, **options), truth

    def _as_made(self, x, rng):
        """With errors in both axes, each point is a solution of its own, made up to 1 %."""
        if self.weighting != "both axes":
            return x
        if self.means:
            return rng.normal(LEVELS, 0.01 * LEVELS).repeat(REPLICATES)
        return rng.normal(x, 0.01 * x)

    def _curve(self, x):
        return np.polynomial.polynomial.polyval(x, CURVES[self.model])


def designs():
    return [
        Design(model, weighting, means)
        for model in MODELS
        for weighting in NOISE
        for means in (False, True)
        if weighting != "both axes" or model == "line"
    ]


def coverage(design, trials, seed):
    """The percentage of trials whose interval holds the truth."""
    rng = np.random.default_rng([seed, designs().index(design)])
    calibrations, truths = zip(*(design.simulate(rng) for _ in range(trials)), strict=True)
    results = evaluate_many(
        [
            Document("c = c0", [Input("c0", calibration=each)], coverage=Coverage(probability=0.95))
            for each in calibrations
        ]
    )
    covered = sum(abs(r.value - truth) <= r.U for r, truth in zip(results, truths, strict=True))
    return 100 * covered / trials


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--trials", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()

    print("| Model | Weights | 18 readings | 6 means |\n|---|---|---|---|")
    missed = False
    for readings, means in zip(designs()[::2], designs()[1::2], strict=True):
        figures = [coverage(design, options.trials, options.seed) for design in (readings, means)]
        missed |= not all(94 <= figure <= 96 for figure in figures)
        cells = " | ".join(f"{figure:.1f} %" for figure in figures)
        print(f"| `{readings.model}` | {readings.weighting} | {cells} |", flush=True)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
