"""A mean or total in the terms of its determinations, against figures worked out by hand."""

from math import hypot, sqrt

import pytest

from labunc.metrology import evaluate, mean_document, read_document
from labunc.metrology.combined import by_own_equation, combination_of
from labunc.metrology.sums import total_document


def single(gross):
    def given(name, value, u):
        return {"name": name, "value": value, "components": [{"standard": u}]}

    inputs = [given("gross", gross, 0.3), given("tare", 8, 0.4), given("V", 2, 0.02)]
    return evaluate(
        read_document({"equation": "net = gross - tare\nc = net / V", "inputs": inputs})
    )


SINGLES = [single(17.9), single(18.1)]


def test_a_mean_has_the_tree_and_the_inputs_of_its_determinations():
    whole = evaluate(mean_document(SINGLES))
    shown = by_own_equation(whole, SINGLES)
    assert (shown.value, shown.u, shown.statement) == (whole.value, whole.u, whole.statement)
    assert shown.equation == SINGLES[0].document.equation
    branches = {node.name: [leaf.name for leaf in node.children] for node in shown.tree.children}
    assert branches.keys() == {"net", "V", "c_mean"}
    assert branches["net"] == ["gross", "tare"]
    assert sum(node.percent for node in shown.tree.children) == pytest.approx(100)

    gross, tare, *_ = shown.inputs
    assert (gross.value, gross.u, gross.sensitivity) == pytest.approx((18, 0.3, 0.5))
    assert (tare.value, tare.components[0].u, tare.sensitivity) == pytest.approx((8, 0.4, -0.5))
    assert shown.branches[0].value == pytest.approx(10)


def test_each_way_to_combine_gives_a_mean_by_the_thesis():
    shown = by_own_equation(evaluate(mean_document(SINGLES)), SINGLES)
    by_power_law = [(g - 8) / 2 * hypot(0.3 / g, 0.4 / 8, 0.01) for g in (17.9, 18.1)]
    assert not shown.power_law.applies
    assert shown.power_law.u == pytest.approx(hypot(hypot(*by_power_law) / sqrt(2), 0.05))
    assert shown.kragten.u == pytest.approx(shown.u, rel=1e-3)


def test_a_total_is_no_mean():
    whole = evaluate(total_document(SINGLES))
    shown = by_own_equation(whole, SINGLES)
    assert (combination_of(whole.document), combination_of(SINGLES[0].document)) == ("total", "")
    assert [one.name for one in shown.inputs] == ["gross", "tare", "V"]
    assert (shown.inputs[0].u, shown.inputs[0].sensitivity) == pytest.approx((0.3 / sqrt(2), 1))
    assert shown.working == ("The sum of 2 items: 4.95; 5.05",)


def test_a_component_stays_one_although_its_dof_differ():
    def read(dof):
        inputs = [{"name": "x", "value": 1, "components": [{"standard": 0.1, "dof": dof}]}]
        return evaluate(read_document({"equation": "y = 2 * x", "inputs": inputs}))

    singles = [read(4), read(12)]
    [part] = by_own_equation(evaluate(mean_document(singles)), singles).inputs[0].components
    assert (part.u, part.contribution, part.dof) == pytest.approx((0.1, 0.2, 4 / (1 / 4 + 1 / 12)))
