"""Simulated apparatus: what its certificates say, and what it truly does on one day."""

from dataclasses import dataclass

import numpy as np

from tests.instruments import register_item

ROOM = 4.0  # ± K about 20 °C
EXPANSION = 2.1e-4  # of water, per K

# Type, volume, tolerance and the s of filling, in mL. The flasks are sets of like pieces.
GLASSWARE = {
    "F-50": ("flask", 50, 0.06, 0.015),
    "F-100": ("flask", 100, 0.1, 0.02),
    "P-5": ("pipette", 5, 0.015, 0.004),
    "P-15": ("pipette", 15, 0.02, 0.006),
    "PP-100": ("piston_pipette", 0.1, 0.0008, 0.0002),
    "PP-1000": ("piston_pipette", 1, 0.008, 0.0015),
    "PP-5000": ("piston_pipette", 5, 0.04, 0.008),
    "BU-50": ("burette", 50, 0.05, 0.01),
}
BALANCE = {"capacity_g": 220, "repeatability_mg": 0.08, "linearity_mg": 0.15, "drift_mg": 0.1}
# ± is U where there is a k, and else a limit.
MATERIALS = {
    "Stock": {"value": 10, "plus_minus": 0.1, "k": 2, "unit": "mg/L"},
    "River CRM": {"value": 0.1, "plus_minus": 0.002, "k": 2, "unit": "mg/L"},
    "Metal": {"value": 0.9999, "plus_minus": 0.0001},
    "KHP": {"value": 0.9995, "plus_minus": 0.0005},
    "Reference substance": {"value": 0.995, "plus_minus": 0.004, "k": 2},
    "Assay standard": {
        "value": 10,
        "plus_minus": 0.03,
        "k": 2,
        "unit": "mg/L",
    },
}
DENSITY = {"density_g_per_mL": 1.01, "u_density_g_per_mL": 0.00005}
ANALYSER_PERCENT = 1


def equip(user):
    """Enter all of it in the register."""
    for code, figures in GLASSWARE.items():
        names = ("type", "volume_mL", "tolerance_mL", "repeatability_mL")
        stated = dict(zip(names, figures, strict=True))
        register_item(user, "glassware", code, stated, is_set=stated["type"] == "flask")
    for code, value in MATERIALS.items():
        density = DENSITY if code == "Assay standard" else {}
        register_item(user, "reference_material", code, {"values": [value], **density})
    register_item(user, "balance", "Balance", BALANCE)
    register_item(user, "analyser", "ICP", {"u_percent": ANALYSER_PERCENT})


def piston_pipette(volume):
    """The smallest one that takes this volume."""
    return next(code for code in ("PP-100", "PP-1000", "PP-5000") if volume <= GLASSWARE[code][1])


def true_value(material, chance, size=None):
    stated = MATERIALS[material]
    if "k" in stated:
        return chance.normal(stated["value"], stated["plus_minus"] / stated["k"], size)
    return stated["value"] + stated["plus_minus"] * chance.uniform(-1, 1, size)


class Bench:
    """One day's true volumes and masses. Every liquid is at that day's room temperature."""

    def __init__(self, chance):
        self.chance, self._marks = chance, {}
        self.shrinkage = 1 - EXPANSION * chance.uniform(-ROOM, ROOM)
        self._drift = BALANCE["drift_mg"] * chance.uniform(-1, 1)

    def volume(self, code, reading=None):
        """The liquid that is truly measured out, in mL at 20 °C."""
        kind, nominal, tolerance, filling = GLASSWARE[code]
        reading = reading or nominal
        error = self.chance.triangular(-tolerance, 0, tolerance)
        if kind != "flask":
            # A burette's bore changes slowly along its scale.
            mark = reading // 2.5 if kind == "burette" else reading
            error = self._marks.setdefault((code, mark), error)
        return (reading + error + self.chance.normal(0, filling)) * self.shrinkage

    def dilution(self, pipette, flask, aliquot=None):
        """The fraction of its concentration that a solution truly keeps."""
        return self.volume(pipette, aliquot) / self.volume(flask)

    def load(self, reading):
        """The true mass in g behind a single reading."""
        scatter = self.chance.normal(0, BALANCE["repeatability_mg"])
        linearity = BALANCE["linearity_mg"] * self.chance.uniform(-1, 1)
        linearity = self._marks.setdefault(f"{reading:.2g} g", linearity)  # alike at like loads
        return reading + (scatter + linearity + self._drift) / 1000

    def mass(self, reading):
        """The true mass in g, where tare and gross differ by `reading`."""
        scatter = self.chance.normal(0, BALANCE["repeatability_mg"], 2).sum()
        linearity = BALANCE["linearity_mg"] * self.chance.uniform(-1, 1, 2).sum()
        return reading + (scatter + linearity + self._drift) / 1000


@dataclass(frozen=True)
class Spectrometer:
    """`unsteadiness` moves all readings of a solution alike, so its replicates never show it."""

    sensitivity: float
    background: float
    floor: float
    counting: float
    flicker: float
    unsteadiness: float
    replicates: int = 3

    def variance(self, signal):
        return self.floor**2 + self.counting * signal + (self.flicker * signal) ** 2

    def read(self, concentrations, chance):
        """Signals, with the replicates on a last axis of their own."""
        signal = self.background + self.sensitivity * concentrations
        signal = (signal * chance.normal(1, self.unsteadiness, signal.shape))[..., None]
        noise = chance.standard_normal((*concentrations.shape, self.replicates))
        return signal + np.sqrt(self.variance(signal)) * noise


ICP_MS = Spectrometer(8000, 150, 15, 1.0, 0.012, 0.008)  # for µg/L
ICP_OES = Spectrometer(60_000, 900, 12, 0.05, 0.005, 0.007)  # for mg/L
# Chromatographs inject each vial once, and give the ratio to an internal standard.
HEADSPACE_GC = Spectrometer(1.0, 0.0, 0.001, 0.0, 0.004, 0.005, replicates=1)  # for g/L
LIQUID_CHROMATOGRAPH = Spectrometer(0.01, 0.0, 0.0005, 0.0, 0.003, 0.002, replicates=1)  # mg/L
