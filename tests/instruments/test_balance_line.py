"""A balance's U = a + b·R, against EURAMET cg-18."""

import json

import pytest

from instruments import services
from instruments.certified import Certified
from instruments.figures import BalanceFigures
from labunc.errors import Invalid
from labunc.metrology import Document, Input, evaluate
from tests.budgets import make_run, result
from tests.cases import CASES
from tests.instruments import FLASK, STOCK, register_item

CASE = json.loads((CASES / "field" / "balance-cg18.json").read_text("utf-8"))
A, B, K, MAX = CASE["request"]["certificate"].values()
LINE = {"capacity_g": MAX, "expanded_a": A, "expanded_a_unit": "g", "expanded_b": B, "k": K}
IN_MG = {"expanded_a": 0.2422, "expanded_a_unit": "mg", "expanded_b": 0.0115}


@pytest.fixture
def balance(analyst):
    return Certified.by(register_item(analyst, "balance", "B-1", LINE))


@pytest.mark.parametrize("figures", [LINE, LINE | IN_MG | {"expanded_b_unit": "mg/g"}])
def test_a_weighing_has_the_certificates_u_in_any_printed_unit(analyst, figures):
    balance = Certified.by(register_item(analyst, "balance", "B-1", figures))
    found = [balance.weighing(reading).u for reading in CASE["request"]["readings"]]
    assert found == pytest.approx(CASE["expected"]["u"], rel=1e-12)


def test_the_minimum_weight_is_the_guides(balance):
    least = services.minimum_weight_g(balance.certificate, requirement_percent=1, safety_factor=3)
    assert least == pytest.approx(CASE["expected"]["minimum_weight"])
    with pytest.raises(Invalid, match="No mass is weighed that well"):
        services.minimum_weight_g(balance.certificate, requirement_percent=0.001, safety_factor=1)


@pytest.mark.parametrize(("second_day", "shared"), [("Monday", True), ("Friday", False)])
def test_the_proportional_part_cancels_in_a_ratio_of_one_day(balance, second_day, shared):
    weighings = {
        "x": balance.weighing(100, day="Monday"),
        "y": balance.weighing(200, day=second_day),
    }
    inputs = [Input(name=n, value=w.value, components=w.components) for n, w in weighings.items()]
    ratio = evaluate(Document(equation="r = x / y", inputs=tuple(inputs)))
    # GUM 5.2.2, with a covariance of (b/k)² between the relative errors.
    variance = sum(((A + B * m) / K / m) ** 2 for m in (100, 200)) - 2 * shared * (B / K) ** 2
    assert ratio.u / ratio.value == pytest.approx(variance**0.5)


def test_a_vessel_is_a_second_reading_whose_proportional_part_cancels(balance):
    tare, gross = ((A + B * m) / K for m in (50, 51))
    variance = tare**2 + gross**2 - 2 * (B / K) ** 2 * 50 * 51
    assert balance.weighing(1, tare_g=50).u == pytest.approx(variance**0.5)


def test_a_budget_takes_it(analyst, balance):
    register_item(analyst, figures=FLASK)
    register_item(analyst, "reference_material", "RM-1", STOCK)
    mass = next(one for one in result(make_run(analyst)).evaluate().inputs if one.name == "m")
    assert mass.u == pytest.approx((A + B * 0.25) / K)


@pytest.mark.parametrize(
    ("change", "place"),
    [
        ({"expanded_a_unit": ""}, "expanded_a_unit"),
        ({"expanded_b": None}, "expanded_b"),
        ({"k": None}, "k"),
        ({"k": 95}, "k"),
        ({"expanded_b": 0.0115}, "expanded_b"),
        ({"expanded_a": 24}, "expanded_a"),
        ({"linearity_mg": 0.2}, "expanded_a"),
    ],
)
def test_a_line_that_is_incomplete_or_in_the_wrong_unit_is_refused(change, place):
    with pytest.raises(Invalid) as refusal:
        BalanceFigures.read(LINE | change)
    assert list(refusal.value.problems) == [place]
