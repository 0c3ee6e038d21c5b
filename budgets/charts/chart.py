"""A Plotly figure with the table of its figures, and the house style that all charts share."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from math import floor, log10
from textwrap import shorten
from typing import Any

from budgets.charts.colours import INK, MUTED, RULE
from budgets.charts.fishbone.lettering import FONT
from labunc.metrology.statement import figure
from labunc.web.symbols import split_symbol

Spec = dict[str, Any]  # a part of a figure, in Plotly's own schema


@dataclass(frozen=True)
class Chart:
    """A figure and its table, for `{% chart %}`.

    A trace's `customdata` are its points' addresses.
    """

    title: str
    traces: Sequence[Spec]
    layout: Spec
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    height: int = 340

    @property
    def json(self) -> str:
        layout = {
            "font": {"family": FONT, "size": 13, "color": INK},
            "margin": {"l": 10, "r": 16, "t": 12, "b": 10},
            "paper_bgcolor": "#fff",
            "plot_bgcolor": "#fff",
            "showlegend": False,
            "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"},
            "hovermode": "closest",
            "hoverlabel": {
                "bgcolor": "#fff",
                "bordercolor": RULE,
                "font": {"family": FONT, "color": INK},
            },
            **self.layout,
        }
        traces = [
            {"hoverinfo": "text" if "hovertext" in trace else "skip", **trace}
            for trace in self.traces
        ]
        return json.dumps({"data": traces, "layout": layout}, ensure_ascii=False)


def axis(title: str = "", **options: Any) -> Spec:
    """A journal's axis: a line, ticks outside, a faint grid, and no SI prefixes on figures."""
    return {
        "title": {"text": title, "standoff": 8, "font": {"size": 13}},
        "automargin": True,
        "showline": True,
        "linecolor": MUTED,
        "ticks": "outside",
        "ticklen": 4,
        "tickcolor": MUTED,
        "gridcolor": "#eef1f3",
        "zeroline": False,
        "exponentformat": "power",
        "minexponent": 5,
        **options,
    }


def named_axis(names: Sequence[str], *, downwards: bool = False, **options: Any) -> Spec:
    """An axis of names at 0, 1, 2…, since Plotly would merge equal names and read some as dates."""
    ends = [-0.6, len(names) - 0.4]
    defaults: Spec = {"showgrid": False, "fixedrange": True, "tickcolor": "#fff"}
    return axis(
        tickvals=list(range(len(names))),
        ticktext=list(names),
        range=ends[::-1] if downwards else ends,
        **(defaults | options),
    )


def level_axis(title: str, levels: Sequence[float]) -> Spec:
    """An axis of levels, logarithmic if they are all positive and span more than a factor of 30."""
    if not levels or min(levels) <= 0 or max(levels) < 30 * min(levels):
        return axis(title)
    decades = range(floor(log10(min(levels))), floor(log10(max(levels))) + 2)
    steps = (1, 2, 5) if len(decades) < 6 else (1,)
    ticks = [step * 10.0**decade for decade in decades for step in steps]
    texts = [figure(tick) for tick in ticks]
    return axis(f"{title}, log scale", type="log", tickvals=ticks, ticktext=texts)


def plain(text: str, longest: int = 200) -> str:
    """A user's text, cut to length, and safe from being read as Plotly's markup."""
    if len(text) > longest:
        text = shorten(text, longest, placeholder="…").removeprefix("…") or text[:longest] + "…"
    return escape(text, quote=False)


def symbol(name: str) -> str:
    parts = split_symbol(name)
    base = f"<i>{plain(parts.base)}</i>" if parts.italic else plain(parts.base, 24)
    return base + (f"<sub>{plain(parts.subscript, 24)}</sub>" if parts.subscript else "")


def input_title(name: str, label: str) -> str:
    return f"{plain(label, 28)}, {symbol(name)}" if label not in ("", name) else symbol(name)


def in_unit(quantity: str, unit: str) -> str:
    """The heading of an axis or a column."""
    return quantity if unit in ("", "1") else f"{quantity} ({unit})"
