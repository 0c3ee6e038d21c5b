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


def test_both_are_stored_and_must_agree():
    stored = CertifiedValue.read({"value": 1000, "plus_minus_percent": 0.5}).as_json()
    assert stored == {"value": 1000, "plus_minus": 5, "plus_minus_percent": 0.5}
    assert CertifiedValue.read(stored).plus_minus == 5
    with pytest.raises(Invalid, match="disagree"):
        CertifiedValue.read(stored | {"value": 100})
