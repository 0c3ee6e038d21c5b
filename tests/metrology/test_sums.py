"""Sums, ratios and totals, against GTC and against a simulated truth."""

from math import sqrt

import numpy as np
import pytest
from GTC import ureal

from labunc.errors import Invalid
from labunc.metrology import Component, Document, Input, evaluate
from labunc.metrology.document import Reporting
from labunc.metrology.first_order import results_of
from labunc.metrology.sums import Part, sum_document, total_document


def quantity(name, value, u, shared=None):
    return Input(name, value=value, components=[Component(standard=u, shared=shared)])


def content(c, m=2.0, loq=None):
    """One analyte: its own reading, the sample's mass, and a stock that all analytes share."""
    inputs = [quantity("c", c, 0.3), quantity("m", m, 0.04), quantity("f", 1, 0.01, "stock")]
    return results_of([Document("w = c * f / m", inputs, reporting=Reporting(loq))])[0]


def summed(parts, over=(), **options):
    return results_of([sum_document(parts, over, common=["m"], key="A", **options)])[0]


def test_a_sum_counts_the_mass_and_the_stock_once():
    found = summed([Part("a", content(10)), Part("b", content(30), 0.5)])
    w = (ureal(10, 0.3) + 0.5 * ureal(30, 0.3)) * ureal(1, 0.01) / ureal(2, 0.04)
    assert (found.value, found.u) == pytest.approx((w.x, w.u))


def test_they_cancel_in_a_ratio():
    a, b = Part("a", content(10)), Part("b", content(30))
    x, y = ureal(10, 0.3), ureal(30, 0.3)
    assert summed([a], [b]).u == pytest.approx((x / y).u)
    assert summed([a], [a, b]).u == pytest.approx((x / (x + y)).u)


@pytest.mark.parametrize(
    ("rule", "value"), [("found", 5.2), ("zero", 5), ("half", 5.5), ("loq", 6)]
)
def test_a_part_below_the_loq_counts_by_the_rule(rule, value):
    parts = [Part("a", content(10, loq=1)), Part("b", content(0.4, loq=1))]
    found = summed(parts, below_loq=rule)
    assert (found.value, found.below_loq) == (pytest.approx(value), False)


def test_a_sum_of_low_parts_is_below_the_sum_of_their_limits_and_no_denominator():
    parts = [Part("a", content(0.2, loq=1)), Part("b", content(0.4, loq=2))]
    assert (summed(parts).below_loq, summed(parts).loq) == (True, 3)
    with pytest.raises(Invalid, match="no ratio"):
        summed([Part("c", content(10))], parts)


def weighed(mass):
    parts = [Component(standard=0.02), Component(standard=0.01, shared="balance")]
    return Document("m = x", [Input("x", value=mass, components=parts)])


def test_a_total_adds_a_shared_error_up_and_own_errors_in_quadrature():
    total = evaluate(total_document([weighed(x) for x in (1, 20, 3, 4)]))
    assert (total.value, total.u) == pytest.approx((28, sqrt(4 * 0.02**2 + 0.04**2)))


def test_the_intervals_hold_a_simulated_truth():
    chance, held = np.random.default_rng(2), []
    for _ in range(700):
        # The stock's and the balance's errors are not known, so the readings carry them.
        scale, m = 1 / chance.normal(1, 0.01), chance.normal(2, 0.04)
        a, b = (
            Part(n, content(chance.normal(c * scale, 0.3), m)) for n, c in (("a", 10), ("b", 30))
        )
        bias = chance.normal(0, 0.01)
        items = [weighed(chance.normal(x + bias, 0.02)) for x in (1, 20, 3, 4)]
        found = summed([a, b]), summed([a], [b]), results_of([total_document(items)])[0]
        held.append([abs(r.value - x) <= r.U for r, x in zip(found, (20, 1 / 3, 28), strict=True)])
    assert np.mean(held, axis=0) == pytest.approx([0.95] * 3, abs=0.02)
