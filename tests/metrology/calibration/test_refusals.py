from contextlib import suppress
from math import isfinite, nan

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from labunc.errors import Invalid
from labunc.metrology.calibration import MODELS, RULES, Calibration
from labunc.metrology.calibration.findings import calibration_findings

SOUND = {"x": [1, 2, 3, 4], "y": [1.1, 1.9, 3.1, 3.9], "signals": [2]}
BENT = {"y": [1, 1.8, 2.41, 2.8], "model": "quadratic"}


@pytest.mark.parametrize(
    ("change", "place", "words"),
    [
        ({"x": [2], "y": [5], "model": "origin"}, "stated_u", "no scatter"),
        ({"x": [0, 2], "y": [0, 5], "model": "origin"}, "stated_u", "no scatter"),
        ({"x": [0, 2], "y": [1, 5], "model": "blank"}, "stated_u", "no scatter"),
        ({"y": [0.1, 0.2, 0.3, 0.4]}, "stated_u", "exactly"),
        ({"y": [1, 2, 3, 4], "signals": None, "concentration": 0, "stated_u_rel": 0.1},
         "stated_u", "absolute"),
        ({"stated_u": 0}, "stated_u", "above zero"),
        ({"x": [2], "y": [5]}, "x", "origin"),
        ({"x": [], "y": [], "model": "origin"}, "x", "no standard"),
        ({"model": "blank"}, "x", "x = 0"),
        ({"model": "cubic"}, "model", "quadratic"),
        ({"model": ["line"]}, "model", "name"),
        ({"y": [1, 2, 3]}, "y", "4 numbers"),
        ({"y": [1, 2, "3", 4]}, "y", "number"),
        ({"y": [1, 2, nan, 4]}, "y", "finite"),
        ({"y": [5, 5, 5, 5]}, "y", "slope is zero"),
        ({"y": [1, 2, 3, 1e-160]}, "y", "exponent"),
        ({"y": [1, 2, 2, 1]}, "y", "slope is zero"),
        ({"x": [1] * 5001}, "x", "limit"),
        ({"y": [1, 3, 3.5, 2], "model": "quadratic"}, "model", "two concentrations"),
        ({**BENT, "signals": [9]}, "signals", "turning point"),
        ({**BENT, "signals": None, "concentration": 50}, "concentration", "turning point"),
        ({"signals": []}, "signals", "either"),
        ({"concentration": 2}, "signals", "either"),
        ({"replicates": 3}, "replicates", "1 \"signals\""),
        ({"signals": None, "concentration": 2, "replicates": 1.5}, "replicates", "whole"),
        ({"weights": "1/z"}, "weights", "1/x²"),
        ({"weights": [1, 1, 1, 1]}, "signal_weight", "weight of one"),
        ({"weights": [1, 0, 1, 1], "signal_weight": 1}, "weights", "above zero"),
        ({"weights": "1/s²"}, "weights", "read once"),
        ({"weights": "1/x", "x": [-1, 2, 3, 4]}, "weights", "zero or more"),
        ({"s": [1, 1, 1, 1]}, "s", "1/s²"),
        ({"u_x": [0.1] * 4}, "u_y", "every point"),
        ({"u_y": [0.1] * 4, "model": "origin"}, "u_y", "line"),
        ({"signal_u": 0.1}, "signal_u", "u_y"),
    ],
)  # fmt: skip
def test_refusal(change, place, words):
    with pytest.raises(Invalid, match=words) as refusal:
        Calibration(**SOUND | change).predict()
    assert refusal.value.place == place


figures = (st.sampled_from([0, 1, 2, 3]) | st.floats(-1e3, 1e3) | st.floats(-1e30, 1e30)).map(
    lambda figure: round(figure, 30)
)


@settings(derandomize=True, deadline=None, max_examples=300)
@given(
    st.lists(st.tuples(figures, figures, figures.map(abs)), min_size=1, max_size=8),
    figures,
    st.sampled_from(list(MODELS)),
    st.sampled_from([None, *RULES, "given", "s", "both axes"]),
)
def test_any_numbers_give_an_uncertainty_or_a_refusal(points, signal, model, weights):
    x, y, third = zip(*points, strict=True)
    options = {
        "given": {"weights": third, "signal_weight": 1},
        "s": {"weights": "1/s²", "s": third},
        "both axes": {"u_x": third, "u_y": third},
    }.get(weights, {"weights": weights})
    with suppress(Invalid):
        calibration = Calibration(x, y, [signal], model=model, **options)
        prediction = calibration.predict()
        assert isfinite(prediction.value + prediction.u)
        assert prediction.u > 0
        calibration_findings(calibration, prediction)
        assert isfinite(calibration.fit.summary().r_squared)
