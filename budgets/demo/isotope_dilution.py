"""Double isotope dilution on simulated blends: the thesis prints its method, but no raw data."""

from dataclasses import dataclass
from random import Random
from typing import Any

from budgets.demo.study_setup import StudySetup, days_ago
from budgets.models import Run
from budgets.runs.services.run_rows import DeterminationRow
from budgets.runs.services.runs import create_run, save_run
from budgets.runs.services.samples import create_sample
from instruments.kinds import ItemKind

ISSUER = "Demo, simulated"
SAMPLE = "Rock 1 (simulated)"
LOADS = {3: 0.02, 11: 0.06, 101: 0.19, 210: 0.30}  # below this many g, u in mg
DENSITY_G_PER_ML = 1.012
DRY_FRACTION = 0.9962
SPIKE_RATIO = 0.03
MASS_BIAS = 1.018


@dataclass(frozen=True)
class Truth:
    """True ratios to the spike isotope: first the reference isotope's, then any others'."""

    ug_per_g: float
    standard: tuple[float, ...]
    sample: tuple[float, ...] = ()

    @property
    def ratios_in_sample(self) -> tuple[float, ...]:
        return self.sample or self.standard


TRUTH = {
    "Ba": Truth(2400, (1.704,)),
    "Sr": Truth(62, (8.375,)),
    "Zn": Truth(10, (6.864,)),
    "Cu": Truth(19, (2.243,)),
    "Ni": Truth(7, (23.0,)),
    "Mo": Truth(1.2, (1.65,)),
    "Cd": Truth(0.05, (1.885,)),
    "Pb": Truth(2.1, (2.1429, 0.9147, 0.0587), (2.0610, 0.8421, 0.0537)),
}


def enter(setup: StudySetup, scatter: float = 0.002, determinations: int = 3) -> Run:
    """Enter the study. `scatter` is the relative standard deviation of one reading of a ratio."""
    blends = Blends(Random(5), scatter)
    loads = [{"below_g": below, "u_mg": u} for below, u in LOADS.items()]
    balance = {"capacity_g": 210, "loads": loads}
    setup.register(ItemKind.BALANCE, "BAL-I", "Semi-micro balance", balance, simulated=True)
    values = [
        {
            "analyte": element,
            "value": mg_per_L,
            "plus_minus": mg_per_L / 500,
            "unit": "mg/L",
            "k": 2,
        }
        for element, truth in TRUTH.items()
        if (mg_per_L := round(truth.ug_per_g / 5 * DENSITY_G_PER_ML, 6))
    ]
    assay = {"values": values, "density_g_per_mL": DENSITY_G_PER_ML, "u_density_g_per_mL": 0.00005}
    setup.register(ItemKind.REFERENCE_MATERIAL, "RM-I1", "Assay standard", assay, simulated=True)
    create_sample(user=setup.user, code=SAMPLE, matrix="Simulated rock powder")
    run = create_run(
        user=setup.user,
        version=setup.method("isotope_dilution"),
        code="Isotope dilution (simulated)",
        date=days_ago(16),
        simulated=True,
    )
    equipment = {f"{symbol}.balance": "BAL-I" for symbol in ("M_x", "M_s", "M_z", "M_s2", "W")}
    return save_run(
        user=setup.user,
        run=run,
        entries=equipment | {"C_z.material": "RM-I1"} | blends.of_standard(),
        determinations=[blends.of_sample() for _ in range(determinations)],
    )


@dataclass(frozen=True)
class Blends:
    """Simulates blends by mixing amounts of isotopes, without the equation that is to find them."""

    random: Random
    scatter: float

    def of_standard(self) -> dict[str, Any]:
        standard_g, spike_g = self._portion(1.0), self._portion(1.0)
        entries: dict[str, Any] = {"M_z.mass": standard_g, "M_s2.mass": spike_g}
        entries |= {"R_s.value": SPIKE_RATIO, "R_s.stated_percent": 0.5}
        entries["R_s.reference"] = "Simulated certificate of the spike."
        for element, truth in TRUTH.items():
            blend = _blend(truth, truth.standard, truth.ug_per_g / 5 * standard_g, spike_g)
            entries |= self._aliquots("R_b2", element, blend)
            for symbol, ratio in zip(("R_z", "R_z3", "R_z4"), truth.standard, strict=False):
                entries |= self._aliquots(symbol, element, ratio)
            sequences = (("K_b", "K_x", "K_b2", "K_z"), ("K_3",), ("K_4",))
            for symbols, ratio in zip(sequences, truth.standard, strict=False):
                for symbol in symbols:
                    entries[f"{symbol}.ratio@{element}"] = ratio
                    entries[f"{symbol}.measured@{element}"] = self._read(ratio, 8)
        return entries

    def of_sample(self) -> DeterminationRow:
        sample_g, spike_g, wet_g = self._portion(0.2), self._portion(1.0), self._portion(2.0)
        entries: dict[str, Any] = {"M_x.mass": sample_g, "M_s.mass": spike_g, "W.wet": wet_g}
        entries["W.dry"] = round(wet_g * DRY_FRACTION, 5)
        for element, truth in TRUTH.items():
            ratios = truth.ratios_in_sample
            blend = _blend(truth, ratios, truth.ug_per_g * sample_g * DRY_FRACTION, spike_g)
            entries |= self._aliquots("R_b", element, blend)
            for symbol, ratio in zip(("R_x", "R_x3", "R_x4"), ratios, strict=False):
                entries |= self._aliquots(symbol, element, ratio)
        return DeterminationRow(SAMPLE, entries)

    def _portion(self, grams: float) -> float:
        return round(grams * self.random.uniform(0.97, 1.03), 5)

    def _aliquots(self, symbol: str, element: str, ratio: float) -> dict[str, list[float]]:
        return {f"{symbol}.{aliquot}@{element}": self._read(ratio, 4) for aliquot in "ab"}

    def _read(self, ratio: float, times: int) -> list[float]:
        readings = (self.random.gauss(1, self.scatter) * ratio / MASS_BIAS for _ in range(times))
        return [float(f"{reading:.9g}") for reading in readings]


def _blend(truth: Truth, ratios: tuple[float, ...], analyte_ug: float, spike_g: float) -> float:
    """The true ratio of a blend. The spike is as strong as brings it near 1."""
    spike_isotope = analyte_ug / (1 + sum(ratios))
    natural = truth.standard
    from_spike = spike_g * truth.ug_per_g / 5 * (natural[0] - 1) / (1 + sum(natural))
    reference_isotope = spike_isotope * ratios[0] + from_spike * SPIKE_RATIO
    return reference_isotope / (spike_isotope + from_spike)
