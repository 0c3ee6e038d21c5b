import contextlib
import math

import hypothesis
import pytest
from hypothesis import strategies as st

from labunc.errors import Invalid
from labunc.metrology import parse_equation
from tests.metrology.documents import budget, given


@pytest.mark.parametrize(
    ("expression", "value", "slope"),
    [
        ("-x^2", -9, -6),
        ("2^3^2 * x", 1536, 512),
        ("2^-1 * x", 1.5, 0.5),
        ("x ** -2", 1 / 9, -2 / 27),
        ("12 / x / 2", 2, -2 / 3),
        ("10 - x - 2", 5, -1),
        ("2 * -x + +1", -5, -2),
        ("(-x)^3", -27, -27),
        ("x^x", 27, 27 * (1 + math.log(3))),
        ("2 × x² − 6 ÷ x", 16, 12 + 2 / 3),
        ("1.5e2 * x⁻¹  # a remark", 50, -150 / 9),
        ("pi * x", 3 * math.pi, math.pi),
        ("log(x) + ln(x)", 2 * math.log(3), 2 / 3),
        ("abs(1 - x)", 2, 1),
    ],
)
def test_follows_the_precedence_of_mathematics(expression, value, slope):
    evaluation = budget(f"y = {expression}", given("x", 3, 0.01))
    assert (evaluation.value, evaluation.inputs[0].sensitivity) == pytest.approx((value, slope))


@pytest.mark.parametrize("name", ["E", "lambda", "γ₀", "pi", "log", "R_b′", "质量", "_x", "nan"])
def test_any_name_may_be_an_input(name):
    assert budget(f"y = 2 * {name}", given(name, 3, 0.5)).u == 1


def test_lists_the_inputs_in_order_without_branches_or_constants():
    equation = parse_equation("A = pi * r^2\r\n\r\nV = h * A + r")
    assert (equation.symbols, equation.measurand) == (("r", "h"), "V")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (" \n", "empty"),
        ("c * V", 'name and "="'),
        ("y = 0,5 * x", "character 6: a comma"),
        ("y = 2x", "operator is missing"),
        ("y = (x", "still open"),
        ("y = x)", "closes no bracket"),
        ("y = x *", "missing at the end"),
        ("y = sqr(x)", 'Did you mean "sqrt"'),
        ("y = __import__('os')", "not a function"),
        ("y = y + 1", "used before"),
        ("a = 1\na = 2", "line 2.*twice"),
        ("y = 1e999", "too large"),
        ("y = " + "(" * 51 + "x" + ")" * 51, "nested"),
        ("y = " + "-" * 5000 + "x", "nested"),
        ("y = " + "x^" * 5000 + "x", "nested"),
        ("y = x" + " + x" * 5000, "20,000"),
        ("\n".join(f"y{n} = x" for n in range(101)), "100 lines"),
    ],
    ids=lambda text: text[:20],
)
def test_says_what_is_wrong_and_where(text, words):
    with pytest.raises(Invalid, match=words) as refusal:
        parse_equation(text)
    assert refusal.value.place == "equation"


def test_a_long_sum_and_the_deepest_nesting_are_evaluated():
    assert budget("y = x" + "+x" * 2999, given("x", 1, 1)).u == 3000
    assert budget("y = " + "abs(" * 50 + "x" + ")" * 50, given("x", 9, 1)).u == 1


@pytest.mark.parametrize(
    ("expression", "words"),
    [
        ("1 / (1 / (x - 2))", "divides by zero, with x = 2"),
        ("sqrt(1 - x)", "square root"),
        ("log(x - 2)", "logarithm"),
        ("(-x)^0.5", "power"),
        ("exp(1000 * x)", "too large"),
        ("sqrt(x - 2)", "no finite derivative at x = 2"),
        ("x * 9^9^9", "whatever its inputs"),
    ],
)
def test_refuses_values_outside_the_domain(expression, words):
    with pytest.raises(Invalid, match=words):
        budget(f"y = {expression}", given("x", 2, 0.1))


def test_an_exact_exponent_needs_no_derivative():
    evaluation = budget("y = x^n", given("x", -3, 0.01), given("n", 2))
    assert evaluation.u == pytest.approx(0.06)
    assert not evaluation.findings


PIECES = [*"+-*/^()=,. \n²", "x", "z", "2", "0", "1e60", "sqrt(", "log(", "exp(", "tan(", "abs("]


@hypothesis.settings(derandomize=True, max_examples=300, deadline=None)
@hypothesis.given(st.text() | st.lists(st.sampled_from(PIECES), max_size=9).map("".join))
def test_any_text_gives_a_budget_or_a_refusal(text):
    with contextlib.suppress(Invalid):
        assert math.isfinite(budget(f"y = {text}", given("x", 2, 0.1), given("z", 0, 1)).U)
