"""Charts of several results: their shares, their error bars, and U against the level."""

from collections.abc import Sequence
from math import ceil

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
from budgets.charts.colours import ACCENT, INK, MUTED, NEUTRAL, legible_on, tint
from budgets.charts.comparison import SourceTable, Summary
from labunc.metrology.statement import percent, to_uncertainty

MOST_SEGMENTS = 12  # as many as a legend can explain


def stacked_shares(table: SourceTable, heading: str) -> Chart:
    """A bar for each result, divided among its sources. `heading` says what the results are of."""
    results = [row.result for row in table.rows]
    places = list(range(len(results)))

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
            "customdata": [result.href for result in results],
            "hovertext": [
                f"<b>{plain(result.label)}</b><br>{name}: {plain(percent(share))}"
                for result, share in zip(results, shares, strict=True)
            ],
        }

    shares = {
        column: [cell.percent if (cell := row.cells[index]) else None for row in table.rows]
        for index, column in enumerate(table.columns)
    }
    ranked = sorted(shares, key=lambda column: -max(share or 0 for share in shares[column]))
    minor = ranked[MOST_SEGMENTS - 1 :] if len(ranked) > MOST_SEGMENTS else []
    traces = [
        segment(input_title(column.name, column.label), column.colour, shares[column])
        for column in table.columns
        if column not in minor
    ]
    if minor:
        rest = [sum(shares[column][place] or 0 for column in minor) for place in places]
        traces.append(segment(f"{len(minor)} smaller sources", tint(NEUTRAL, 0.55), rest))
    if table.has_covariance:
        traces.append(segment("Covariance", NEUTRAL, [r.covariance_percent for r in results]))
    legend_rows = ceil(len(traces) / (3 if len(traces) <= 8 else 2))
    span: Spec = {"zeroline": True} if table.has_covariance else {"range": [0, 100]}
    return Chart(
        f"Share of the variance by source, for each {heading.lower()}",
        traces,
        {
            "barmode": "relative",
            "uniformtext": {"mode": "hide", "minsize": 11},
            "xaxis": axis("Share of the variance (%)", fixedrange=True, **span),
            "yaxis": named_axis([_name(r, 28) for r in results], downwards=True, showline=False),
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
        [[row.result.label, *table.share_texts(row)] for row in table.rows],
        height=70 + 20 * legend_rows + (30 if len(results) <= 12 else 22) * len(results),
    )


def error_bars(results: Sequence[Summary], heading: str) -> Chart:
    unit = results[0].unit
    points = _points(
        results, list(range(len(results))), [None if r.held_back else r.value for r in results]
    )
    points["error_y"] = {
        "array": [r.U for r in results],
        "color": INK,
        "thickness": 1.2,
        "width": 5,
    }
    ends = [r.value + side * r.U for r in results if not r.held_back for side in (-1, 1)]
    return Chart(
        f"Result and expanded uncertainty for each {heading.lower()}",
        [points],
        {
            "xaxis": named_axis([_name(r, 18) for r in results], tickcolor=MUTED),
            "yaxis": level_axis(in_unit("Result ± <i>U</i>", plain(unit)), ends),
        },
        [heading, "Result ± U"],
        [(result.label, result.reported) for result in results],
    )


def uncertainty_by_level(results: Sequence[Summary], heading: str) -> Chart:
    """The relative expanded uncertainty of results in one unit, against their size."""
    unit, usable = results[0].unit, [result for result in results if not result.held_back]
    levels = [result.value for result in usable]
    relative = [result.U_percent for result in usable]
    known = [figure for figure in relative if figure is not None]
    upright = level_axis("<i>U</i> (% of the result)", known)
    if "type" not in upright:
        upright["range"] = [0, 1.15 * max(known, default=0) or 1]
    return Chart(
        "Relative expanded uncertainty against the level",
        [_points(usable, levels, relative)],
        {"xaxis": level_axis(in_unit("Result", plain(unit)), levels), "yaxis": upright},
        [heading, in_unit("Result", unit), "U, relative"],
        [
            (
                r.label,
                r.reported if r.held_back or r.below_loq else to_uncertainty(r.value, r.U),
                "" if r.held_back else percent(r.U_percent),
            )
            for r in results
        ],
    )


def _name(result: Summary, longest: int) -> str:
    return plain(result.label, longest) + " (held back)" * result.held_back


def _points(results: Sequence[Summary], x: Sequence[float], y: Sequence[float | None]) -> Spec:
    """Plot the results as points, those below the LOQ as open circles."""
    return {
        "mode": "markers",
        "x": x,
        "y": y,
        "marker": {
            "size": 5.5,
            "color": ["#fff" if result.below_loq else ACCENT for result in results],
            "line": {"color": ACCENT, "width": 1.3},
        },
        "customdata": [result.href for result in results],
        "hovertext": [f"<b>{plain(r.label)}</b><br>{plain(r.reported)}" for r in results],
    }
