from itertools import combinations

import numpy as np
import pytest

from budgets.charts.colours import SOURCE_COLOURS, input_colours
from budgets.domain.sources import SOURCES

# Machado, Oliveira and Fernandes (2009), full severity, acting on linear RGB.
VISION = {
    "usual": np.eye(3),
    "protanopia": [
        [0.152286, 1.052583, -0.204868],
        [0.114503, 0.786281, 0.099216],
        [-0.003882, -0.048116, 1.051998],
    ],
    "deuteranopia": [
        [0.367322, 0.860646, -0.227968],
        [0.280085, 0.672501, 0.047413],
        [-0.011820, 0.042940, 0.968881],
    ],
    "tritanopia": [
        [1.255528, -0.076749, -0.178779],
        [-0.078411, 0.930809, 0.147602],
        [0.004733, 0.691367, 0.303900],
    ],
}
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
TOGETHER = [
    "weighing volume dilution certified_value standards calibration spike_recovery repeatability",
    "sampling calibration control_chart analyser reference_recovery stated",
    "weighing certified_value density isotope_ratio mass_bias dry_mass",
]


def cielab(colour, vision):
    rgb = np.array(list(bytes.fromhex(colour[1:]))) / 255
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    x, y, z = np.cbrt(TO_XYZ @ np.clip(vision @ linear, 0, 1) / TO_XYZ.sum(axis=1))
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("vision", VISION)
@pytest.mark.parametrize("kinds", TOGETHER)
def test_sources_that_meet_in_a_method_differ_for_every_reader(kinds, vision):
    seen = {kind: cielab(SOURCE_COLOURS[kind], VISION[vision]) for kind in kinds.split()}
    for a, b in combinations(seen, 2):
        assert np.linalg.norm(seen[a] - seen[b]) > 12, (a, b)


def test_every_kind_of_source_has_a_colour_of_its_own():
    assert len({SOURCE_COLOURS[key] for key in SOURCES}) == len(SOURCES)


def test_inputs_of_one_kind_and_of_no_kind_are_told_apart_in_any_order():
    inputs = [(f"m{i}", "weighing") for i in range(5)] + [(f"s{i}", "stated") for i in range(3)]
    inputs += [("c", "calibration"), *((f"x{i}", "") for i in range(20))]
    colours = input_colours(inputs)
    assert len(set(colours.values())) == len(inputs)
    assert colours["c"] == SOURCE_COLOURS["calibration"]
    assert colours == input_colours(reversed(inputs))
