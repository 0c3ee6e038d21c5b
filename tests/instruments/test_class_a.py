import pytest

from instruments.figures import GlasswareFigures
from labunc.errors import Invalid


def read(kind, volume, **figures):
    return GlasswareFigures.read(
        {"type": kind, "volume_mL": volume, "tolerance_class": "A"} | figures
    )


@pytest.mark.parametrize(
    ("kind", "volume", "tolerance"),
    [("flask", 100, 0.1), ("flask", 250, 0.15), ("pipette", 25, 0.03), ("burette", 50, 0.05)],
)
def test_class_a_gives_the_tolerance_and_stores_it(kind, volume, tolerance):
    assert read(kind, volume).as_json()["tolerance_mL"] == tolerance


def test_what_is_marked_or_calibrated_comes_before_the_table():
    assert read("flask", 100, tolerance_mL=0.08).tolerance_mL == 0.08
    assert read("flask", 100, expanded_mL=0.02, k=2).tolerance_mL is None


@pytest.mark.parametrize(("kind", "volume"), [("flask", 75), ("piston_pipette", 1)])
def test_no_tolerance_is_guessed(kind, volume):
    with pytest.raises(Invalid, match="No class A tolerance is known"):
        read(kind, volume)
