import json

import pytest
from plotly.graph_objects import Figure

from budgets.charts.budget import contribution_bars, monte_carlo_histogram
from budgets.charts.calibration import calibration_chart
from budgets.charts.comparison import Share, Summary, source_table
from budgets.charts.results import error_bars, stacked_shares, uncertainty_by_level
from budgets.charts.table import table_rows
from labunc.metrology import evaluate
from labunc.metrology.calibration import fit_line

# u² = 3² + 4² + 2·(−0.5)·3·4 = 13
CORRELATED = {
    "equation": "y = a + b + c",
    "inputs": [
        {"name": "a", "label": "<b>", "value": 1, "components": [{"standard": 3}]},
        {"name": "b", "value": 1, "components": [{"standard": 4}]},
        {"name": "c", "value": 1},
    ],
    "correlations": [{"a": "a", "b": "b", "r": -0.5}],
}


def drawn(chart):
    """The figure, once Plotly's own schema has accepted every key of it."""
    figure = json.loads(chart.json, parse_constant=pytest.fail)
    Figure(figure)
    assert all(len(row) == len(chart.headings) for row in chart.rows)
    return figure


def result(label, value, u, *parts, **options):
    shares = [Share(name, "", "", part, 100 * part**2 / u**2) for name, part in parts]
    return Summary(label, value, u, 2 * u, "mg/kg", "(…) mg/kg", shares, **options)


def test_bars_are_sorted_and_the_covariance_has_a_share_but_no_bar():
    chart = contribution_bars(evaluate(CORRELATED))
    figure = drawn(chart)
    assert figure["data"][0]["x"] == pytest.approx([13**0.5, 4, 3, 0])
    assert figure["data"][0]["text"] == ["", "123.1 %", "69.2 %", "-92.3 %"]
    assert "&lt;b&gt;, <i>a</i>" in figure["layout"]["yaxis"]["ticktext"]


def test_the_histogram_lies_under_the_first_order_curve():
    evaluation = evaluate(CORRELATED, trials=100_000, seed=1)
    bars, *_, curve = drawn(monte_carlo_histogram(evaluation, evaluation.monte_carlo))["data"]
    assert max(curve["y"]) == pytest.approx(0.39894 / 13**0.5, rel=0.01)
    assert bars["y"] == pytest.approx(curve["y"], abs=0.01)


def test_a_calibration_shows_its_residuals_and_what_was_left_out():
    # By hand: y = 0.5 + 0.8·x.
    fit = fit_line((1, 2, 3, 4), (1, 3, 2, 4))
    chart = calibration_chart(fit, "mg/L", samples=[2.5], left_out=[(5, 9)])
    traces = drawn(chart)["data"]
    [residuals] = [t for t in traces if t.get("yaxis") == "y2" and t["mode"] == "markers"]
    assert residuals["y"] == pytest.approx([-0.3, 0.9, -0.9, 0.3])
    assert traces[-1]["y"] == pytest.approx([2.5])
    assert chart.rows[-1] == ("5", "9", "4.5", "left out")


def test_results_by_sources_have_a_column_for_whatever_contributes():
    results = [
        result("Al", 100, 5, ("m", 3), ("c", 4), ("d", 0)),
        result("Cu", 0, 2, ("m", 0), ("c", 1), ("d", 0), below_loq=True),
    ]
    table = source_table(results)
    assert [column.name for column in table.columns] == ["m", "c"]
    assert [cell.u_percent for cell in table.rows[0].cells] == [3, 4]
    assert table.rows[0].largest.column.name == "c"
    shares = [trace["x"] for trace in drawn(stacked_shares(table, "Analyte"))["data"]]
    assert shares == [[36, None], [64, 25], [None, 75]]
    assert drawn(uncertainty_by_level(results, "Sample"))["data"][0]["y"] == [10, None]
    assert error_bars(results, "Analyte").rows[1][1].startswith("< LOQ")


@pytest.mark.parametrize(("u", "scale"), [(0.1, "log"), (0.6, None)])
def test_a_logarithmic_axis_never_hides_an_error_bar_that_reaches_zero(u, scale):
    figure = drawn(error_bars([result("Pb", 1, u), result("Al", 5000, 200)], "Analyte"))
    assert figure["data"][0]["error_y"]["array"] == [2 * u, 400]
    assert figure["layout"]["yaxis"].get("type") == scale


def test_each_row_of_the_table_has_its_own_figures_when_groups_interleave():
    parts = [("one", "A"), ("two", ""), ("three", "B"), ("four", "A"), ("five", "")]
    components = [{"standard": 1, "label": label, "group": group} for label, group in parts]
    inputs = [{"name": "a", "value": 1, "components": components}]
    rows = table_rows(evaluate({"equation": "r = 2 * a\ny = r", "inputs": inputs}))
    assert [(row.depth, row.figures.label) for row in rows if row.node.kind == "component"] == [
        (3, "one"),
        (3, "four"),
        (2, "two"),
        (3, "three"),
        (2, "five"),
    ]
    assert rows[0].figures.value == 2


def test_sources_too_many_for_a_legend_are_summed():
    parts = [("large", 9), *((f"x{index}", 1) for index in range(19))]
    traces = drawn(stacked_shares(source_table([result("Pb", 50, 10, *parts)]), "Analyte"))["data"]
    assert [trace["x"] for trace in traces] == [[81], *[[1]] * 10, [9]]
