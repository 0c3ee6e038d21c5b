"""Simulated laboratories that need no line. Each run has three materials, as in `calibrated`."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from tests.benchmarks.coverage.apparatus import DENSITY, EXPANSION, Bench, true_value
from tests.benchmarks.coverage.simulated_run import LEVELS, SimulatedRun


@dataclass(frozen=True)
class Uncalibrated:
    simulate: Callable[[np.random.Generator], SimulatedRun]
    elements: tuple[str, ...]
    choices: dict = field(default_factory=dict)  # entries of the method


def standard_preparation(chance):
    """10 mg, 100 mg and 1 g of a metal in 100 mL. No two such solutions are the same."""
    bench, purity = Bench(chance), true_value("Metal", chance)
    run = SimulatedRun({"m.balance": "Balance", "P.material": "Metal", "V.item": "F-100"})
    for level, mass in zip(LEVELS, (0.01, 0.1, 1.0), strict=True):
        true = 1e6 * bench.mass(mass) * purity / bench.volume("F-100")
        run.add_material(level, [true], lambda m=mass: ({"m.mass": m}, {}), twins=1)
    return run


def titration(chance):
    """15 mL of an acid against 0.1 mol/L of base, in triplicate. The base is standardised once."""
    bench, base = Bench(chance), 0.1 * chance.uniform(0.98, 1.02)

    def titre(millimoles):
        """The burette's reading at the end point, which its s of filling includes."""
        needed = millimoles / base
        return needed - (bench.volume("BU-50", needed) - needed)

    def of_acid(c):
        return titre(c * bench.volume("P-15"))

    phthalate = bench.mass(0.39) * true_value("KHP", chance) / chance.normal(204.2212, 0.0038)
    run = SimulatedRun(
        {"m_KHP.balance": "Balance", "m_KHP.mass": 0.39, "P_KHP.material": "KHP"}
        | {"V_T1.item": "BU-50", "V_T1.volume": titre(1000 * phthalate)}
        | {"V_T2.item": "BU-50", "V_HCl.item": "P-15"}
        | {"f_rep.results": [of_acid(0.105) * base / 15 for _ in range(6)]}
    )
    for level, about in zip(LEVELS, (0.035, 0.105, 0.27), strict=True):
        c = about * chance.uniform(0.9, 1.1)
        run.add_material(level, [c], lambda c=c: ({"V_T2.volume": of_acid(c)}, {}), portions=3)
    return run


def chromatography(chance):
    """Two portions that differ by 1 %, extracted to 97 ± 0.5 %, and each injected three times."""
    bench, purity = Bench(chance), true_value("Reference substance", chance)

    def areas(grams, count):
        area = 2e9 * grams / bench.volume("F-100")
        return chance.normal(area, np.hypot(300, 0.005 * area), count).tolist()

    def extract(percent, spike=0.0):
        grams = percent / 100 * chance.normal(1, 0.01) * bench.mass(0.5) + spike
        return areas(grams * 0.97 * chance.normal(1, 0.005), 3)

    standard = areas(bench.mass(0.05) * purity, 6)

    def result(spike=0.0):
        return 100 * np.mean(extract(5, spike)) / np.mean(standard) * 0.05 * 0.995 / 0.5

    # The spikes are weighed from the same substance, so its purity cancels within R.
    spiked = [result(bench.mass(0.05) * purity) for _ in range(4)]
    run = SimulatedRun(
        {"A_std.readings": standard, "P.material": "Reference substance"}
        | {"m_std.balance": "Balance", "m_std.mass": 0.05, "m.balance": "Balance"}
        | {"V_std.item": "F-100", "V.item": "F-100"}
        | {"R.native": [result() for _ in range(6)], "R.spiked": spiked}
        | {"R.added": 100 * 0.05 * 0.995 / 0.5, "R.added_percent": 0.12}  # the balance's drift
    )
    for level, about in zip(LEVELS, (1, 5, 15), strict=True):
        w = about * chance.uniform(0.9, 1.1)
        run.add_material(
            level, [w], lambda w=w: ({"A.readings": extract(w), "m.mass": 0.5}, {}), portions=2
        )
    return run


def isotope_dilution(chance):
    """Cadmium in 0.2 g of rock, against one spike. Blank and digestion err by 0.2 % each."""
    bench, natural, bias = Bench(chance), 2.245, chance.normal(1.02, 0.005)
    spike_ratio, spike = 0.01 * chance.normal(1, 0.01), 0.8  # µg/g of the spike isotope
    share = 0.128  # of that isotope in natural cadmium
    density = chance.normal(DENSITY["density_g_per_mL"], DENSITY["u_density_g_per_mL"])
    density *= 1 + EXPANSION * chance.uniform(-2, 2)

    def aliquot(ratio):
        return chance.normal(ratio * bias * chance.normal(1, 0.0007), 0.003 * ratio, 6).tolist()

    def aliquots(symbol, ratio):
        return {f"{symbol}.{name}": aliquot(ratio) for name in "ab"}

    def blend(micrograms, spike_mass):
        of_sample, of_spike = share * micrograms, spike * bench.mass(spike_mass)
        return (of_sample * natural + of_spike * spike_ratio) / (of_sample + of_spike)

    assay = true_value("Assay standard", chance) / density * bench.mass(0.3)
    sequence = [float(np.mean(aliquot(natural))) for _ in range(8)]
    entries = {"C_z.material": "Assay standard", "M_z.mass": 0.3, "M_s2.mass": 0.5}
    entries |= {"R_s.value": 0.01, "R_s.stated_percent": 1}
    entries |= {f"{symbol}.balance": "Balance" for symbol in ("M_x", "M_s", "M_z", "M_s2", "W")}
    for symbol in ("K_b", "K_x", "K_b2", "K_z"):
        entries |= {f"{symbol}.ratio": natural, f"{symbol}.measured": sequence}
    run = SimulatedRun(entries | aliquots("R_b2", blend(assay, 0.5)) | aliquots("R_z", natural))

    def determine(w):
        dry = 0.98 * bench.mass(1.0)
        amount = w * 0.98 * bench.mass(0.2) * chance.normal(1, 0.002, 2).prod()
        masses = {"M_x.mass": 0.2, "M_s.mass": 0.5, "W.wet": 1.0}
        masses["W.dry"] = dry - (bench.mass(dry) - dry)
        return masses | aliquots("R_b", blend(amount, 0.5)) | aliquots("R_x", natural), {}

    for level, about in zip(LEVELS, (3, 15, 45), strict=True):
        w = about * chance.uniform(0.9, 1.1)
        run.add_material(level, [w], lambda w=w: determine(w))
    return run


UNCALIBRATED = {
    "chromatography": Uncalibrated(chromatography, ("Analyte",), {"R.treatment": "correct"}),
    "titration": Uncalibrated(titration, ("HCl",)),
    "standard_preparation": Uncalibrated(standard_preparation, ("Cd",)),
    "isotope_dilution": Uncalibrated(isotope_dilution, ("Cd",)),
}
