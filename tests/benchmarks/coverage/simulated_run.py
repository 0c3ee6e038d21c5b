"""What a simulated laboratory hands over: a run's records, and the truth behind them."""

from dataclasses import dataclass, field

from budgets.runs.services.run_rows import DeterminationRow, SolutionRow

LEVELS = ("low", "middle", "high")
TWINS = ("a", "b")  # two samples of each material, which Compare should not tell apart


@dataclass
class SimulatedRun:
    """`studies` are the method's validation data, as the fields of a Study, and `stated` its
    entries. `parts` are runs of other templates, whose results this one takes over."""

    entries: dict = field(default_factory=dict)
    solutions: list[SolutionRow] = field(default_factory=list)
    determinations: list[DeterminationRow] = field(default_factory=list)
    studies: list[dict] = field(default_factory=list)
    stated: dict = field(default_factory=dict)
    parts: dict = field(default_factory=dict)
    truth: dict = field(default_factory=dict)  # by level, a value for each analyte

    def add_material(self, level, truth, determine, portions=1, twins=2):
        """Add the twin samples. `determine` gives one portion's entries and readings."""
        self.truth[level] = truth
        for twin in TWINS[:twins]:
            for _ in range(portions):
                self.determinations.append(DeterminationRow(sample_code(level, twin), *determine()))


def sample_code(level, twin):
    return f"{level} {twin}"
