import math
import statistics
from dataclasses import replace

import GTC
import pytest

from labunc.errors import Invalid
from labunc.metrology import (
    Calibration,
    Component,
    Correlation,
    Document,
    Evidence,
    Input,
    difference,
    document_text,
    evaluate,
    evaluate_many,
    mean_document,
)
from tests.metrology.documents import budget, codes, given

X = [1, 2, 3, 4, 5, 6]
Y = [2.05, 3.96, 6.03, 7.94, 10.07, 11.98]
STOCK = replace(
    given("f", 1, 0.02, shared="stock", label="certified value", group="Stock S-1"),
    source="standards",
    evidence=[Evidence("certificate", "Stock S-1")],
)


def reading(name, signals):
    return Input(name, unit="mg/L", calibration=Calibration(x=X, y=Y, signals=signals))


def sample(signals, mass, flask="F-1"):
    volume = given("V", 50, unit="mL", distribution="triangular", half_width=0.6, shared=flask)
    inputs = [reading("c", signals), STOCK, volume, given("m", mass, 0.002, "g", dof=9)]
    return Document("w = c * f * V / m", inputs, unit="µg/g")


class ByGTC:
    def __init__(self):
        self.line = GTC.type_a.line_fit(X, Y)
        self.stock = GTC.ureal(1, 0.02)
        self.flasks = {code: GTC.ureal(50, 0.6 / math.sqrt(6)) for code in ("F-1", "F-2")}

    def sample(self, signals, mass, flask="F-1"):
        c = self.line.x_from_y(signals)
        return c * self.stock * self.flasks[flask] / GTC.ureal(mass, 0.002, 9)


@pytest.mark.parametrize("flask", ["F-1", "F-2"])
def test_two_samples_that_share_a_calibration_and_a_stock_agree_with_gtc(flask):
    first, second = ([9.1, 9.2], 0.25), ([8.5, 8.6, 8.4], 0.245, flask)
    gtc = ByGTC()
    a, b = gtc.sample(*first), gtc.sample(*second)
    ours = difference(sample(*first), sample(*second))
    assert (ours.value, ours.u, ours.dof) == pytest.approx(((a - b).x, (a - b).u, (a - b).df))
    assert ours.correlation == pytest.approx(GTC.get_correlation(a, b))
    assert ours.k == pytest.approx(GTC.rp.k_factor(int((a - b).df)))
    # Only the cancelling makes this difference significant.
    assert ours.significant
    assert ours.p_value < 0.05
    assert ours.value < 2 * ours.u_independent


def test_a_sample_and_its_blank_from_one_line_agree_with_gtc():
    line = GTC.type_a.line_fit(X, Y)
    expected = line.x_from_y([9.1, 9.2]) - line.x_from_y([2.5])
    ours = budget("y = c - b", reading("c", [9.1, 9.2]), reading("b", [2.5]))
    assert (ours.value, ours.u, ours.dof) == pytest.approx((expected.x, expected.u, 4))


def test_a_difference_converts_units_and_keeps_correlations():
    inputs = given("p", 5, 3, "g"), given("q", 2, 4, "g")
    a = Document("y = p - q", inputs, correlations=[Correlation("p", "q", 0.625)])
    ours = difference(a, Document("y = x", [given("x", 2000, 1000, "mg")]))
    assert (ours.value, ours.u) == pytest.approx((1, math.sqrt(11)))
    assert (ours.unit, ours.significant) == ("g", False)
    with pytest.raises(Invalid, match="cannot be converted"):
        difference(a, sample([5], 1))


CORRELATED = [Correlation("c", "m", -0.4)]


@pytest.mark.parametrize(
    "documents",
    [
        [sample([9.1], 0.25), sample([9.11], 0.25)],
        [sample([9.1], 0.25), sample([4.2, 4.3], 0.12, "F-2"), sample([7.0], 0.2)],
        [replace(sample([y], y / 30 + 0.01), correlations=CORRELATED) for y in (4, 9)],
    ],
)
def test_the_mean_has_the_mean_variance_plus_that_of_the_scatter(documents):
    results, n = evaluate_many(documents), len(documents)
    values = [result.value for result in results]
    variance = sum(result.u**2 for result in results) / n + statistics.variance(values) / n
    mean = evaluate(document_text(mean_document(results)))
    assert (mean.value, mean.u) == pytest.approx(
        (statistics.mean(values), variance**0.5), rel=1e-12
    )
    assert mean.unit == "µg/g"


def test_the_mean_keeps_its_sources_and_the_findings_of_its_determinations():
    mean = evaluate(
        mean_document([sample([11.9], 0.25), sample([12.4], 0.26), sample([11.8], 0.25)])
    )
    assert [row.name for row in mean.inputs] == ["w_mean", "c", "f", "V", "m"]
    stock = mean.inputs[2]
    assert (stock.source, stock.input.evidence) == ("standards", STOCK.evidence)
    assert [(part.group, part.shared) for part in stock.components] == [("Stock S-1", "stock")]
    assert codes(mean) == ["extrapolation"]


def test_a_shared_source_still_cancels_between_two_means():
    def mean(*values):
        stock = Component(standard=0.1, relative=True, shared="stock")
        return mean_document(
            [Document("y = x", [Input("x", value=x, components=[stock])]) for x in values]
        )

    ours = difference(mean(9.99, 10.01), mean(10.99, 11.01))
    assert ours.u == pytest.approx(math.hypot(0.1, 0.01, 0.01), rel=1e-4)
