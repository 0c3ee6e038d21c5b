"""A budget before and after a change."""

from budgets.charts.budget import MOST_BARS
from budgets.charts.chart import Chart, Spec, axis, in_unit, input_title, named_axis, plain
from budgets.charts.colours import INK, NEUTRAL, input_colours, tint
from labunc.metrology.results import Result
from labunc.metrology.statement import significant

_FADED = 0.68


def before_and_after(before: Result, after: Result) -> Chart:
    colours = input_colours((given.name, given.source) for given in before.document.inputs)
    sizes = [
        (given, before.contributions[given.name], after.contributions[given.name])
        for given in before.document.inputs
    ]
    sizes = sorted((size for size in sizes if any(size[1:])), key=lambda size: -size[1])
    drawn = sizes[:MOST_BARS]
    names = ["<b>Combined, </b><i>u</i>", *(input_title(i.name, i.label) for i, _, _ in drawn)]
    paints = [INK, *(colours[given.name] for given, _, _ in drawn)]
    now = [before.u, *(size for _, size, _ in drawn)]
    then = [after.u, *(size for _, _, size in drawn)]

    def bars(name: str, lengths: list[float], offset: float, step: float) -> list[Spec]:
        trace = {
            "type": "bar",
            "orientation": "h",
            "x": lengths,
            "y": list(range(len(names))),
            "width": 0.38,
            "offset": offset,
            "marker": {"color": [tint(paint, step) for paint in paints]},
            "text": [significant(length) for length in lengths],
            "textposition": "outside",
            "textfont": {"size": 12},
            "constraintext": "none",
            "cliponaxis": False,
            "showlegend": False,
        }
        marker = {"symbol": "square", "size": 11, "color": tint(INK if not step else NEUTRAL, step)}
        return [
            trace,
            {"mode": "markers", "name": name, "x": [None], "y": [None], "marker": marker},
        ]

    title = in_unit("Contribution to <i>u</i>", plain(before.unit))
    return Chart(
        "Contribution of each input, now and with the changes",
        [*bars("Now", now, -0.39, _FADED), *bars("With the changes", then, 0.01, 0)],
        {
            "xaxis": axis(title, range=[0, 1.16 * max(*now, *then) or 1], fixedrange=True),
            "yaxis": named_axis(names, downwards=True),
            "barmode": "overlay",
            "showlegend": True,
        },
        ["Input", in_unit("Now", before.unit), in_unit("With the changes", before.unit)],
        [
            *((i.label or i.name, significant(a), significant(b)) for i, a, b in sizes),
            ("Combined", significant(before.u), significant(after.u)),
        ],
        height=96 + 38 * len(names),
    )
