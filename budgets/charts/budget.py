"""The charts of one budget: its contributions, and its Monte Carlo distribution."""

from budgets.charts.chart import Chart, Spec, axis, in_unit, input_title, named_axis, plain, symbol
from budgets.charts.colours import ACCENT, INK, MUTED, SOURCE_COLOURS, input_colours, tint
from labunc.metrology.results import Evaluation, MonteCarlo
from labunc.metrology.statement import NO_FIGURE, figure, percent, significant, to_uncertainty

MOST_BARS = 30


def colours_of(evaluation: Evaluation) -> dict[str, str]:
    return input_colours((entry.name, entry.source) for entry in evaluation.inputs)


def contribution_bars(evaluation: Evaluation) -> Chart:
    """Each input's contribution under the combined uncertainty, as the Eurachem guide draws it."""
    colours = colours_of(evaluation)
    inputs = sorted((i for i in evaluation.inputs if i.u), key=lambda i: -i.contribution)
    drawn = inputs[:MOST_BARS]
    names = ["<b>Combined, </b><i>u</i>", *(input_title(i.name, i.label) for i in drawn)]
    lengths = [evaluation.u, *(i.contribution for i in drawn)]
    texts = ["", *(percent(i.percent) for i in drawn)]
    rows = [(i.label or i.name, significant(i.contribution), percent(i.percent)) for i in inputs]
    if covariance := evaluation.covariance:
        # It is no standard deviation, and may be negative, so it has a share but no bar.
        names.append("Covariance")
        lengths.append(0)
        texts.append(percent(covariance.percent))
        rows.append(("Covariance", NO_FIGURE, percent(covariance.percent)))
    rows.append(("Combined", significant(evaluation.u), percent(100 if evaluation.u else None)))

    unit = plain(evaluation.unit)
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": lengths,
        "y": list(range(len(names))),
        "width": 0.66,
        "marker": {"color": [INK, *(colours[i.name] for i in drawn)]},
        "text": [plain(text) for text in texts],
        "textposition": "outside",
        "textfont": {"size": 13},
        "constraintext": "none",
        "cliponaxis": False,
        "hovertext": [
            f"{name}<br>{significant(length)} {unit}"
            for name, length in zip(names, lengths, strict=True)
        ],
    }
    title = in_unit(f"Contribution to <i>u</i>({symbol(evaluation.measurand)})", unit)
    return Chart(
        "Contribution of each input to the standard uncertainty",
        [bars],
        {
            "xaxis": axis(title, range=[0, 1.14 * max(lengths) or 1], fixedrange=True),
            "yaxis": named_axis(names, downwards=True),
        },
        ["Input", in_unit("Contribution", evaluation.unit), "Share of the variance"],
        rows,
        height=64 + 30 * len(names),
    )


def monte_carlo_histogram(evaluation: Evaluation, simulation: MonteCarlo) -> Chart:
    """The trials under the first-order curve, with the interval that each of them gives."""
    histogram = simulation.histogram
    low, high = simulation.symmetric
    first_order = SOURCE_COLOURS["isotope_ratio"]
    top = max([*histogram.density, *histogram.first_order], default=1.0)

    def ends(interval: tuple[float, float], name: str, line: Spec) -> Spec:
        return {
            "mode": "lines",
            "name": f"{name} interval",
            "x": [interval[0], interval[0], None, interval[1], interval[1]],
            "y": [0, 0.6 * top, None, 0, 0.6 * top],
            "line": {"width": 1.5, **line},
        }

    traces: list[Spec] = [
        {
            "type": "bar",
            "name": "Monte Carlo",
            "x": histogram.centres,
            "y": histogram.density,
            "marker": {
                "color": [
                    tint(ACCENT, 0.62 if low <= x <= high else 0.84) for x in histogram.centres
                ]
            },
            "showlegend": False,
        },
        ends(simulation.symmetric, "Monte Carlo", {"color": ACCENT}),
        ends(simulation.first_order, "First-order", {"color": first_order, "dash": "4px,4px"}),
    ]
    if histogram.first_order:
        curve = {"x": histogram.centres, "y": histogram.first_order, "name": "First-order curve"}
        traces.append({**curve, "mode": "lines", "line": {"color": first_order, "width": 2}})

    step = histogram.edges[1] - histogram.edges[0] if histogram.centres else 0
    expected = histogram.first_order or [None] * len(histogram.centres)
    return Chart(
        f"Distribution of {figure(simulation.trials, 12)} Monte Carlo trials",
        traces,
        {
            "xaxis": axis(
                in_unit(symbol(evaluation.measurand), plain(evaluation.unit)), showgrid=False
            ),
            "yaxis": axis("Probability density", rangemode="tozero", tickfont={"color": MUTED}),
            "bargap": 0,
            "showlegend": True,
        },
        [
            in_unit("Centre of the bin", evaluation.unit),
            "Monte Carlo density",
            "First-order density",
        ],
        [
            (to_uncertainty(x, step), significant(drawn), significant(curve))
            for x, drawn, curve in zip(histogram.centres, histogram.density, expected, strict=True)
        ],
    )
