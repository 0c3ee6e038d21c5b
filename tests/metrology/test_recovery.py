from math import hypot, sqrt

import pytest

from labunc.errors import Invalid
from labunc.metrology import Document, Input, evaluate
from labunc.metrology.recovery import by_reference_material, by_spike, stated, treat
from labunc.metrology.type_a import Estimate


def test_the_heroin_studys_spike():
    measured = by_spike(
        [469.654, 466.144, 463.708], [186.201, 187.908, 187.159], 300, 0.00346, as_in_study=True
    )
    assert measured.value == pytest.approx(0.931, abs=5e-4)
    assert measured.u_rel == pytest.approx(0.00771, abs=1e-5)
    assert treat(measured).recovery.is_significant


def test_a_single_native_result_scatters_as_the_spiked_ones_do():
    measured = by_spike([14, 15, 16], [5], 10)
    assert (measured.value, measured.u, measured.dof) == pytest.approx((1, sqrt(4 / 3) / 10, 2))


def test_reference_material():
    measured = by_reference_material([9, 10, 11], 12.5, 0.25)
    assert (measured.value, measured.u_rel) == pytest.approx((0.8, sqrt(0.01 / 3 + 0.02**2)))
    assert measured.dof == pytest.approx(2 * (1 + 0.02**2 / (0.01 / 3)) ** 2)


def test_further_factors():
    measured = stated(0.9, 0.03).times(Estimate(0.5, 0.02), "matrix")
    assert (measured.value, measured.u_rel) == pytest.approx((0.45, 0.05))


@pytest.mark.parametrize(("equation", "as_factor"), [("w = 40 / R", False), ("w = 40 * R", True)])
@pytest.mark.parametrize(
    ("treatment", "value", "u"),
    [("none", 40, 0.8), ("accept", 40, 0.8), ("correct", 50, 1), ("enlarge", 40, hypot(0.8, 10))],
)
def test_treatments(equation, as_factor, treatment, value, u):
    treated = treat(stated(0.8, 0.02), treatment, "prescribed by the standard", as_factor=as_factor)
    result = evaluate(Document(equation, [Input("R", **vars(treated))]))
    assert (result.value, result.u) == pytest.approx((value, u))
    if treatment != "accept":
        assert ("recovery-bias" in [f.code for f in result.findings]) == (treatment == "none")


def test_one_study_cancels_in_a_ratio_of_two_samples():
    treated = vars(treat(by_reference_material([9, 10, 11], 12.5, 0.25), "correct", origin="study"))
    result = evaluate(Document("y = a / b", [Input("a", **treated), Input("b", **treated)]))
    assert result.u == pytest.approx(0)


def test_refusals():
    with pytest.raises(Invalid, match="swapped"):
        by_spike([5, 6], [14, 15], 10)
    with pytest.raises(Invalid, match="above zero"):
        by_reference_material([9, 10], 0, 0.1)
    with pytest.raises(Invalid, match="reason"):
        treat(stated(0.8, 0.02), "accept")
