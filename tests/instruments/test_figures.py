import pytest

from instruments.figures import FIGURES
from labunc.errors import Invalid
from tests.instruments import BALANCE, FLASK

VALUE = {"value": 10, "plus_minus": 0.5, "unit": "mg/L"}
LOAD = {"below_g": 3, "u_mg": 0.02}


@pytest.mark.parametrize(
    ("kind", "figures", "place"),
    [
        ("glassware", FLASK | {"tolerance": 1}, "tolerance"),
        ("glassware", FLASK | {"tolerance_mL": 60}, "tolerance_mL"),
        ("glassware", FLASK | {"tolerance_mL": None}, "tolerance_mL"),
        ("glassware", FLASK | {"expanded_mL": 0.02, "k": 2}, "tolerance_mL"),
        ("glassware", FLASK | {"tolerance_mL": None, "expanded_mL": 0.02}, "k"),
        ("glassware", FLASK | {"volume_mL": float("nan")}, "volume_mL"),
        ("glassware", FLASK | {"volume_mL": True}, "volume_mL"),
        ("glassware", FLASK | {"type": ["flask"]}, "type"),
        ("glassware", FLASK | {"repeatability_mL": 0.01, "fillings": 2.5}, "fillings"),
        ("balance", {"capacity_g": 220, "linearity_mg": 0}, "repeatability_mg"),
        ("balance", BALANCE | {"temperature_per_K": 2}, "temperature_per_K"),
        ("balance", BALANCE | {"loads": [LOAD]}, "loads"),
        ("balance", {"capacity_g": 220, "loads": [LOAD, LOAD]}, "loads.1.below_g"),
        ("reference_material", {}, "values"),
        ("reference_material", {"values": [VALUE, VALUE]}, "values.1.analyte"),
        ("reference_material", {"values": [VALUE | {"unit": "mg/Lx"}]}, "values.0.unit"),
        ("reference_material", {"values": [VALUE | {"k": 95}]}, "values.0.k"),
        (
            "reference_material",
            {"values": [VALUE | {"confidence_percent": 0.95}]},
            "values.0.confidence_percent",
        ),
        ("reference_material", {"values": [VALUE], "density_g_per_mL": 1}, "u_density_g_per_mL"),
    ],
)
def test_impossible_figures_are_refused_at_their_place(kind, figures, place):
    with pytest.raises(Invalid) as refusal:
        FIGURES[kind].read(figures)
    assert list(refusal.value.problems) == [place]
