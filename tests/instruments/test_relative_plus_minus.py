import pytest

from instruments.figures.reference_material import CertifiedValue
from instruments.register import Register
from labunc.errors import Invalid
from tests.instruments import DAY, register_item


def test_a_certified_plus_minus_may_be_in_per_cent_of_the_value(analyst):
    value = {"value": 1000, "plus_minus_percent": "0,5", "unit": "mg/L", "k": 2}
    register_item(analyst, "reference_material", "RM", {"values": [value]})
    worked = Register(DAY).certified("RM", "reference_material").certified_value("Cu")
    assert [(part.expanded, part.k) for part in worked.components] == [(5, 2)]


@pytest.mark.parametrize("given", [{}, {"plus_minus": 5, "plus_minus_percent": 0.5}])
def test_it_takes_exactly_one_of_the_two(given):
    with pytest.raises(Invalid, match="either"):
        CertifiedValue.read({"value": 1000, **given})
