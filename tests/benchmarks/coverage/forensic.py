"""Simulated forensic laboratories: blood alcohol, and the weight and purity of a seizure."""

from dataclasses import dataclass

import numpy as np

from budgets.runs.services.run_rows import DeterminationRow
from tests.benchmarks.coverage.apparatus import HEADSPACE_GC, LIQUID_CHROMATOGRAPH, Bench
from tests.benchmarks.coverage.calibrated import Calibrated, Day
from tests.benchmarks.coverage.simulated_run import LEVELS, SimulatedRun, sample_code
from tests.benchmarks.coverage.uncalibrated import Uncalibrated

VALIDATION_RESULTS = 15


@dataclass(frozen=True, kw_only=True)
class InDuplicate(Calibrated):
    """Two portions of each sample. The method states replicate results from an earlier day."""

    uneven: float  # the relative s between portions
    weighed: bool = False  # 20 mg in 100 mL, of which the result is the percentage

    MASS = 0.02

    def simulate(self, chance):
        stock = self.stock(chance)
        day, before = Day(self, stock, chance), Day(self, stock, chance)
        run = SimulatedRun({"f_std.stock": "Stock", "f_std.steps": day.steps}, day.solutions())
        if self.weighed:
            run.entries |= {"m.balance": "Balance", "V.item": "F-100", "d.unlisted": "exact"}
        middle = np.array(self.levels[1:2])
        results = [before.result(self.solution(before, middle)) for _ in range(VALIDATION_RESULTS)]
        run.stated = self.by_element("f_rep.results", results)

        def determine(true):
            entries = {"m.mass": self.MASS} if self.weighed else {}
            return entries, day.readings(day.read(self.solution(day, true)))

        for level, true in self.materials(chance):
            run.add_material(level, true, lambda true=true: determine(true), portions=2)
        return run

    def solution(self, day, true):
        portion = true * self.factor(day.chance, self.uneven)
        if not self.weighed:
            return portion
        return 1e4 * portion * day.bench.mass(self.MASS) / day.bench.volume("F-100")


def net_weight(chance):
    """One, five and twenty packages, each weighed full and empty."""
    bench = Bench(chance)
    run = SimulatedRun({"m_gross.balance": "Balance", "m_tare.balance": "Balance"})
    for level, packages in zip(LEVELS, (1, 5, 20), strict=True):
        weights = chance.uniform([1.0, 0.2], [2.0, 0.4], (packages, 2)).round(4).tolist()
        run.truth[level] = [sum(bench.load(gross) - bench.load(tare) for gross, tare in weights)]
        run.determinations += [
            DeterminationRow(sample_code(level, "a"), {"m_gross.mass": gross, "m_tare.mass": tare})
            for gross, tare in weights
        ]
    return run


def pure_drug(chance):
    weight, purity = net_weight(chance), FORENSIC["drug_purity"].simulate(chance)
    run = SimulatedRun(parts={"net_weight": weight, "drug_purity": purity})
    for level in LEVELS:
        true = weight.truth[level][0] * purity.truth[level] / 100
        run.add_material(level, true, lambda: ({}, {}), twins=1)
    return run


FORENSIC = {
    "blood_alcohol": InDuplicate(
        spectrometer=HEADSPACE_GC,
        standards=(0.1, 0.25, 0.5, 1, 2, 4),
        levels=(0.2, 0.8, 3),
        elements=("Ethanol",),
        uneven=0.01,
    ),
    "drug_purity": InDuplicate(
        spectrometer=LIQUID_CHROMATOGRAPH,
        standards=(5, 20, 50, 100, 150, 200),
        levels=(5, 30, 85),
        elements=("Heroin",),
        uneven=0.015,
        weighed=True,
    ),
    "net_weight": Uncalibrated(net_weight, ("Net weight",)),
    "pure_drug": Uncalibrated(pure_drug, ("Heroin",)),
}
