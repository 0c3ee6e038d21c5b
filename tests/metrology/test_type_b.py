from math import hypot, sqrt

import pytest

from labunc.errors import Invalid
from labunc.metrology import Component, Document, Input, evaluate, type_b
from labunc.metrology.type_b import CheckWeighing, combined

LOADS = [(3, 0.00002), (11, 0.00006), (101, 0.00019), (210, 0.0003)]


def evaluated(value, components):
    return evaluate(Document("y = a", [Input("a", value=value, components=components)]))


def test_the_paper_studys_flask():
    flask = type_b.volume(100, tolerance=0.1, repeatability=0.02)
    assert [part.u() for part in flask] == pytest.approx([0.0408, 0.02, 0.0485], abs=5e-5)
    assert combined(flask) == pytest.approx(0.0665, abs=5e-5)


def test_only_the_items_own_error_is_shared():
    flask = type_b.volume(50, expanded=0.02, k=2, repeatability=0.01, fillings=10, origin="C-7")
    assert [(part.shared, part.dof) for part in flask] == [
        ("C-7: calibration", None),
        (None, 9),
        (None, None),
    ]


def test_the_heroin_studys_weighing():
    assert combined(type_b.weighing(260, linearity=0.2)) == pytest.approx(0.1633, abs=5e-5)
    assert combined(type_b.weighing(260, linearity=0.2, by_difference=False)) == 0.2 / sqrt(3)


def test_a_portion_of_paper():
    parts = type_b.weighing(145, repeatability=0.0817, drift=0.2, temperature_coefficient=1.5e-4)
    assert combined(parts) ** 2 == pytest.approx(2 * 0.0817**2 + 0.2**2 / 3 + (145 * 6e-4) ** 2 / 3)


def test_one_s_used_for_tare_and_gross_keeps_its_degrees_of_freedom():
    result = evaluated(145, type_b.weighing(145, repeatability=0.1, weighings=10))
    assert (result.u, result.dof) == pytest.approx((0.1 * sqrt(2), 9))


@pytest.mark.parametrize(("mass", "u"), [(2.99999, 0.00002), (3, 0.00006), (210, 0.0003)])
def test_weighing_by_load(mass, u):
    assert combined(type_b.weighing_by_load(mass, LOADS, by_difference=False)) == u


def test_the_vessel_counts_towards_the_load():
    assert combined(type_b.weighing_by_load(2, LOADS, tare=10)) == pytest.approx(
        hypot(0.00006, 0.00019)
    )
    with pytest.raises(Invalid, match="211"):
        type_b.weighing_by_load(1, LOADS, tare=210)


def test_weighing_by_checks():
    checks = [CheckWeighing(100, 0.5, 100.4, 0.6), CheckWeighing(10, 0.02, 9.97, 0.06, 10)]
    assert combined(type_b.weighing_by_checks(8, checks, by_difference=False)) == pytest.approx(
        0.07
    )
    assert combined(type_b.weighing_by_checks(11, checks)) == pytest.approx(
        hypot(0.6, 0.6, 0.4, 0.5)
    )
    with pytest.raises(Invalid, match="heavier"):
        type_b.weighing_by_checks(101, checks)


@pytest.mark.parametrize(
    ("statement", "divisor"),
    [
        ({"k": 2}, 2),
        ({"probability": 0.95}, 1.959964),
        ({"probability": 0.95, "dof": 5}, 2.570582),
        ({}, sqrt(3)),
    ],
)
def test_certified_value(statement, divisor):
    assert combined(type_b.certified_value(0.5, **statement)) == pytest.approx(0.5 / divisor)


def test_density():
    assert combined(type_b.density(1.02, u_measurement=5e-5)) == pytest.approx(
        hypot(5e-5, 1.02 * 2.1e-4 * 2 / sqrt(3))
    )


def test_dry_mass_adds_relative_uncertainties_and_cancels_a_common_scale_error():
    weighing = (Component(standard=0.001), Component(standard=0.01, relative=True, shared="span"))
    ratio, components = type_b.dry_mass(1.6, 2.0, weighing, weighing)
    assert ratio == 0.8
    assert evaluated(ratio, components).u == pytest.approx(0.8 * hypot(0.001 / 1.6, 0.001 / 2))
    assert combined(components[1:2], ratio) == pytest.approx(0.008)
    with pytest.raises(Invalid, match="swapped"):
        type_b.dry_mass(2.0, 1.6, weighing, weighing)
