"""The tutorial's export: a simulated ICP-MS batch of well waters, with one bad reading."""

import numpy as np

from tests.cases import ROOT

PATH = ROOT / "docs" / "simulated-well-water.csv"
COUNTS_PER_UNIT = {"Cu": 5200, "Zn": 1400, "Pb": 9100}
BACKGROUND = {"Cu": 210, "Zn": 380, "Pb": 60}
# The true Cu, Zn and Pb, in µg/L.
WELLS = {
    "Well 1": (12.4, 31.0, 2.6),
    "Well 2": (38.0, 8.5, 6.1),
    "Well 3": (4.9, 17.2, 1.4),
    "Well 4": (21.5, 44.0, 9.3),
}
SEQUENCE = [
    ("Blank", "calibration blank", (0, 0, 0)),
    *((f"Std {level}", "standard", (level,) * 3) for level in (1, 2, 5, 10, 25, 50)),
    ("ICV", "control", (20, 20, 20)),
    ("ICB", "", (0, 0, 0)),
    *((name, "sample", truth) for name, truth in WELLS.items()),
    ("Well 3", "sample", WELLS["Well 3"]),
    ("CCV", "control", (20, 20, 20)),
    ("CCB", "", (0, 0, 0)),
]
BUBBLE = (11, 2, "Zn")  # the place in the sequence, the replicate and the element


def simulate() -> str:
    random = np.random.RandomState(4)  # unlike default_rng, its figures never change
    headings = [f"{name} {what}" for name in BACKGROUND for what in ("nominal (µg/L)", "signal")]
    lines = [
        "Simulated data for the labunc tutorial. Nothing was measured.",
        ",".join(["Name", "Kind", "Date", "Replicate", *headings]),
    ]
    for place, (name, kind, truth) in enumerate(SEQUENCE):
        made_up = np.array(truth) * random.normal(1, 0.004, 3)
        for replicate in (1, 2, 3):
            cells = [name, kind, "2025-06-02", str(replicate)]
            for element, nominal, level in zip(BACKGROUND, truth, made_up, strict=True):
                mean = BACKGROUND[element] + COUNTS_PER_UNIT[element] * level
                signal = random.normal(mean, np.sqrt(mean + (0.008 * mean) ** 2))
                if (place, replicate, element) == BUBBLE:
                    signal *= 0.6
                cells += [str(nominal) if kind in ("standard", "control") else "", f"{signal:.0f}"]
            lines.append(",".join(cells))
    return "\n".join(lines) + "\n"
