"""The tolerances of class A glassware, which are proposed where none is typed."""

from typing import NamedTuple


class Standard(NamedTuple):
    name: str
    tolerances: dict[float, float]  # ± mL, by nominal volume in mL


# Flasks have narrow necks. Where a burette comes with two scales, this is the coarser one's.
CLASS_A = {
    "flask": Standard(
        "ISO 1042",
        {
            1: 0.025, 2: 0.025, 5: 0.025, 10: 0.025, 20: 0.04, 25: 0.04, 50: 0.06, 100: 0.1,
            200: 0.15, 250: 0.15, 500: 0.25, 1000: 0.4, 2000: 0.6, 5000: 1.2,
        },
    ),
    "pipette": Standard(
        "ISO 648",
        {
            0.5: 0.005, 1: 0.008, 2: 0.01, 5: 0.015, 10: 0.02, 20: 0.03, 25: 0.03, 50: 0.05,
            100: 0.08,
        },
    ),
    "graduated_pipette": Standard(
        "ISO 835", {0.5: 0.006, 1: 0.007, 2: 0.01, 5: 0.03, 10: 0.05, 20: 0.1, 25: 0.1}
    ),
    "burette": Standard("ISO 385", {2: 0.01, 5: 0.01, 10: 0.03, 25: 0.05, 50: 0.05, 100: 0.1}),
    "cylinder": Standard(
        "ISO 4788",
        {5: 0.05, 10: 0.1, 25: 0.25, 50: 0.5, 100: 0.5, 250: 1, 500: 2.5, 1000: 5, 2000: 10},
    ),
}  # fmt: skip
CLASSES = ("A", "AS")  # AS drains faster, within the same tolerance


def class_a_tolerance(glassware_type: str, volume_mL: float) -> float | None:
    standard = CLASS_A.get(glassware_type)
    tolerance = standard.tolerances.get(volume_mL) if standard else None
    return None if tolerance is None else float(tolerance)
