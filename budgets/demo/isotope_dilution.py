"""Double isotope dilution on simulated blends of the thesis's rocks. It prints no raw data."""

from collections.abc import Mapping
from dataclasses import dataclass
from random import Random
from typing import Any

from budgets.demo.study_setup import StudySetup, days_ago, printed_rows
from budgets.models import MethodVersion, Run
from budgets.runs.services.run_rows import DeterminationRow
from budgets.runs.services.runs import create_run, save_run
from budgets.runs.services.samples import create_sample, update_sample
from instruments.kinds import ItemKind

ISSUER = "Demo, simulated"
FIRST_ROCK = "SARM 2"
SEED = 5
SCATTER = 0.002
LOADS = {3: 0.02, 11: 0.06, 101: 0.19, 210: 0.30}  # below this many g, u in mg
DENSITY_G_PER_ML = 1.012
DRY_FRACTION = 0.9962
SPIKE_RATIO = 0.03
MASS_BIAS = 1.018
# True ratios to the spike isotope: first the reference isotope's, then any others'.
NATURAL = {
    "Ba": (1.704,),
    "Sr": (8.375,),
    "Zn": (6.864,),
    "Cu": (2.243,),
    "Ni": (23.0,),
    "Mo": (1.65,),
    "Cd": (1.885,),
    "Pb": (2.1429, 0.9147, 0.0587),
}
IN_ROCKS = NATURAL | {"Pb": (2.0610, 0.8421, 0.0537)}


@dataclass(frozen=True)
class Truth:
    """An element's mass fraction in a rock, and its U, as the thesis prints them."""

    ug_per_g: float
    printed_U: float
    standard: tuple[float, ...]
    ratios_in_sample: tuple[float, ...]


def rocks() -> dict[str, dict[str, Truth]]:
    found: dict[str, dict[str, Truth]] = {}
    for row in printed_rows("rocks.csv"):
        element, figures = row["element"], (float(row["ug_per_g"]), float(row["U_ug_per_g"]))
        truth = Truth(*figures, NATURAL[element], IN_ROCKS[element])
        found.setdefault(row["rock"], {})[element] = truth
    return found


def enter(setup: StudySetup, scatter: float = SCATTER, determinations: int = 3) -> Run:
    """Enter the method and its first rock. `scatter` is the RSD of one reading of a ratio."""
    loads = [{"below_g": below, "u_mg": u} for below, u in LOADS.items()]
    balance = {"capacity_g": 210, "loads": loads}
    setup.register(ItemKind.BALANCE, "BAL-I", "Semi-micro balance", balance, simulated=True)
    blends = Blends(Random(SEED), scatter, FIRST_ROCK, rocks()[FIRST_ROCK])
    return _enter_rock(setup, setup.method("isotope_dilution"), blends, determinations)


def enter_other_rocks(setup: StudySetup, version: MethodVersion) -> None:
    """Give each a run of its own, since its spike and assay standard are matched to it."""
    random = Random(SEED + 1)
    for rock, contents in rocks().items():
        if rock != FIRST_ROCK:
            _enter_rock(setup, version, Blends(random, SCATTER, rock, contents), determinations=2)


def _enter_rock(
    setup: StudySetup, version: MethodVersion, blends: "Blends", determinations: int
) -> Run:
    values = [
        {
            "analyte": element,
            "value": mg_per_L,
            "plus_minus": mg_per_L / 500,
            "unit": "mg/L",
            "k": 2,
        }
        for element, truth in blends.contents.items()
        if (mg_per_L := round(truth.ug_per_g / 5 * DENSITY_G_PER_ML, 9))
    ]
    assay = {"values": values, "density_g_per_mL": DENSITY_G_PER_ML, "u_density_g_per_mL": 0.00005}
    code, name = f"RM-I{blends.rock[-1]}", f"Assay standard for {blends.rock}"
    setup.register(ItemKind.REFERENCE_MATERIAL, code, name, assay, simulated=True)
    sample = create_sample(user=setup.user, code=blends.sample, matrix="Reference rock, simulated")
    run = create_run(
        user=setup.user,
        version=version,
        code=f"Isotope dilution of {blends.rock}",
        date=days_ago(16),
        simulated=True,
    )
    equipment = {f"{symbol}.balance": "BAL-I" for symbol in ("M_x", "M_s", "M_z", "M_s2", "W")}
    run = save_run(
        user=setup.user,
        run=run,
        entries=equipment | {"C_z.material": code} | blends.of_standard(),
        determinations=[blends.of_sample() for _ in range(determinations)],
    )
    update_sample(user=setup.user, sample=sample, note=_beside_the_thesis(blends.contents))
    return run


def _beside_the_thesis(contents: Mapping[str, Truth]) -> str:
    printed = ", ".join(
        f"{name} {one.ug_per_g:g} ± {one.printed_U:g}" for name, one in contents.items()
    )
    return (
        f"Simulated, with the thesis’s Table 5.3 as the truth, in µg/g: {printed}.\n"
        "It prints no readings, so U differs: here every ratio is read with the same scatter, "
        "while its own varied from element to element."
    )


@dataclass(frozen=True)
class Blends:
    """Simulates blends by mixing amounts of isotopes, without the equation that is to find them."""

    random: Random
    scatter: float
    rock: str
    contents: Mapping[str, Truth]

    @property
    def sample(self) -> str:
        return f"{self.rock} (simulated)"

    def of_standard(self) -> dict[str, Any]:
        standard_g, spike_g = self._portion(1.0), self._portion(1.0)
        entries: dict[str, Any] = {"M_z.mass": standard_g, "M_s2.mass": spike_g}
        entries |= {"R_s.value": SPIKE_RATIO, "R_s.stated_percent": 0.5}
        entries["R_s.reference"] = "Simulated certificate of the spike."
        for element, truth in self.contents.items():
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
        for element, truth in self.contents.items():
            ratios = truth.ratios_in_sample
            blend = _blend(truth, ratios, truth.ug_per_g * sample_g * DRY_FRACTION, spike_g)
            entries |= self._aliquots("R_b", element, blend)
            for symbol, ratio in zip(("R_x", "R_x3", "R_x4"), ratios, strict=False):
                entries |= self._aliquots(symbol, element, ratio)
        return DeterminationRow(self.sample, entries)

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
