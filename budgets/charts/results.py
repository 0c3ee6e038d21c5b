"""Charts of several results: their shares, their error bars, and U against the level."""

from collections.abc import Sequence

from budgets.charts.chart import (
    Chart,
    Spec,
    axis,
    in_unit,
    input_title,
    level_axis,
    named_axis,
    plain,
)
from budgets.charts.colours import ACCENT, INK, MUTED, NEUTRAL, legible_on
from budgets.charts.comparison import Outcome, SourceTable
from labunc.metrology.statement import percent, to_uncertainty


def stacked_shares(table: SourceTable, heading: str) -> Chart:
    """A bar for each result, divided among its sources. `heading` says what the results are of."""
    outcomes = [row.outcome for row in table.rows]
    places = list(range(len(outcomes)))

    def segment(name: str, colour: str, shares: Sequence[float | None]) -> Spec:
        return {
            "type": "bar",
            "orientation": "h",
            "name": name,
            "x": shares,
            "y": places,
            "width": 0.72,
            "marker": {"color": colour, "line": {"color": "#fff", "width": 1}},
            "text": [percent(s, 0) if s and abs(s) >= 5 else "" for s in shares],
            "textposition": "inside",
            "insidetextanchor": "middle",
            "textangle": 0,
            "textfont": {"color": legible_on(colour), "size": 12},
            "customdata": [outcome.href for outcome in outcomes],
            "hovertext": [
                f"<b>{plain(outcome.label)}</b><br>{name}: {plain(percent(share))}"
                for outcome, share in zip(outcomes, shares, strict=True)
            ],
        }

    traces = [
        segment(
            input_title(column.name, column.label),
            column.colour,
            [cell.percent if (cell := row.cells[index]) else None for row in table.rows],
        )
        for index, column in enumerate(table.columns)
    ]
    if table.has_covariance:
        traces.append(segment("Covariance", NEUTRAL, [o.covariance_percent for o in outcomes]))
    span = {} if table.has_covariance else {"range": [0, 100]}
    return Chart(
        f"Share of the variance by source, for each {heading.lower()}",
        traces,
        {
            "barmode": "relative",
            "uniformtext": {"mode": "hide", "minsize": 11},
            "xaxis": axis("Share of the variance (%)", fixedrange=True, zeroline=True, **span),
            "yaxis": named_axis(
                [plain(o.label, 28) for o in outcomes], downwards=True, showline=False
            ),
            "showlegend": True,
            "legend": {
                "orientation": "h",
                "x": 0,
                "y": 1.0,
                "yanchor": "bottom",
                "traceorder": "normal",
                "itemclick": False,
                "itemdoubleclick": False,
            },
        },
        [heading, *(c.title for c in table.columns), *["Covariance"] * table.has_covariance],
        [[row.outcome.label, *table.share_texts(row)] for row in table.rows],
        height=96 + 22 * (len(traces) // 6) + (30 if len(outcomes) <= 12 else 22) * len(outcomes),
    )


def error_bars(outcomes: Sequence[Outcome], heading: str) -> Chart:
    """Results in one unit, each with ± U."""
    unit = outcomes[0].unit
    points = _points(outcomes, list(range(len(outcomes))), [o.value for o in outcomes])
    points["error_y"] = {
        "array": [o.U for o in outcomes],
        "color": INK,
        "thickness": 1.2,
        "width": 5,
    }
    ends = [o.value + side * o.U for o in outcomes for side in (-1, 1)]
    return Chart(
        f"Result and expanded uncertainty for each {heading.lower()}",
        [points],
        {
            "xaxis": named_axis([plain(o.label, 18) for o in outcomes], tickcolor=MUTED),
            "yaxis": level_axis(in_unit("Result ± <i>U</i>", plain(unit)), ends),
        },
        [heading, "Result ± U"],
        [(outcome.label, outcome.reported) for outcome in outcomes],
    )


def uncertainty_by_level(outcomes: Sequence[Outcome], heading: str) -> Chart:
    """The relative expanded uncertainty of results in one unit, against their size."""
    unit = outcomes[0].unit
    levels = [outcome.value for outcome in outcomes]
    relative = [outcome.U_percent for outcome in outcomes]
    known = [figure for figure in relative if figure is not None]
    upright = level_axis("<i>U</i> (% of the result)", known)
    if "type" not in upright:
        upright["range"] = [0, 1.15 * max(known, default=0) or 1]
    return Chart(
        "Relative expanded uncertainty against the level",
        [_points(outcomes, levels, relative)],
        {"xaxis": level_axis(in_unit("Result", plain(unit)), levels), "yaxis": upright},
        [heading, in_unit("Result", unit), "U, relative"],
        [(o.label, to_uncertainty(o.value, o.U), percent(o.U_percent)) for o in outcomes],
    )


def _points(outcomes: Sequence[Outcome], x: Sequence[float], y: Sequence[float | None]) -> Spec:
    """A result below the LOQ is an open circle."""
    return {
        "mode": "markers",
        "x": x,
        "y": y,
        "marker": {
            "size": 7,
            "color": ["#fff" if outcome.below_loq else ACCENT for outcome in outcomes],
            "line": {"color": ACCENT, "width": 1.3},
        },
        "customdata": [outcome.href for outcome in outcomes],
        "hovertext": [f"<b>{plain(o.label)}</b><br>{plain(o.reported)}" for o in outcomes],
    }
