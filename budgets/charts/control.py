"""A Shewhart chart: the results in order, under the limits of their periods."""

from collections.abc import Sequence
from itertools import groupby

from budgets.charts.chart import Chart, Spec, axis, in_unit, plain
from budgets.charts.colours import ACCENT, MUTED, NEUTRAL, SOURCE_COLOURS
from budgets.domain.validation.control_charts import ControlChart, Point
from labunc.metrology.statement import significant

_ALARM, _WARNING = SOURCE_COLOURS["reference_recovery"], SOURCE_COLOURS["calibration"]
_DATES_SHOWN = 8


def shewhart_chart(chart: ControlChart, points: Sequence[Point]) -> Chart:
    numbered = list(enumerate(points, start=1))
    results = [point.entry.result for point in points]
    kinds = (
        ("Baseline", "circle-open", NEUTRAL, 7, [p for p in numbered if not p[1].limits]),
        ("In control", "circle", ACCENT, 7, [p for p in numbered if p[1].in_control]),
        ("Out of control", "diamond", _ALARM, 11, [p for p in numbered if p[1].broken]),
    )
    traces = [
        *_limits(chart, numbered),
        _line([number for number, _ in numbered], results, NEUTRAL, width=0.8),
        *_repeats(numbered),
        *(
            {
                "name": name,
                "mode": "markers",
                "x": [number for number, _ in own],
                "y": [point.entry.result for _, point in own],
                "marker": {"symbol": symbol, "color": colour, "size": size},
                "hovertext": ["<br>".join(map(plain, _row(point))) for _, point in own],
            }
            for name, symbol, colour, size, own in kinds
            if own
        ),
    ]
    ticks = numbered[:: max(1, len(points) // _DATES_SHOWN)]
    quantity = in_unit(chart.analyte, chart.unit)
    layout = {
        "showlegend": True,
        "xaxis": axis(
            "Runs, in order",
            showgrid=False,
            range=[0, len(points) + 1],
            tickvals=[number for number, _ in ticks],
            ticktext=[point.entry.date.isoformat() for _, point in ticks],
        ),
        "yaxis": axis(plain(quantity), showgrid=False),
    }
    title = f"{chart.analyte} in {chart.control}"
    headings = ["Day", "Run", quantity, "Verdict"]
    return Chart(title, traces, layout, headings, [_row(point) for point in points], height=400)


def _row(point: Point) -> list[str]:
    entry = point.entry
    return [entry.date.isoformat(), entry.origin, significant(entry.result, 4), point.verdict]


def _limits(chart: ControlChart, numbered: list[tuple[int, Point]]) -> list[Spec]:
    traces: list[Spec] = []
    named = set()
    for _, group in groupby(numbered, key=lambda pair: pair[1].period):
        own = list(group)
        baseline = chart.baseline_at(own[-1][1].entry.place)
        if not (baseline.complete and baseline.limits):
            continue
        ends, limits = [own[0][0] - 0.5, own[-1][0] + 0.5], baseline.limits
        for name, levels, colour, dash in (
            ("Centre", [limits.centre], MUTED, "solid"),
            ("Warning limits, ±2 s", limits.warning, _WARNING, "dot"),
            ("Action limits, ±3 s", limits.action, _ALARM, "dash"),
        ):
            for level in levels:
                legend = {"name": name, "legendgroup": name, "showlegend": name not in named}
                traces.append(_line(ends, [level, level], colour, dash=dash, width=1.3) | legend)
                named.add(name)
    return traces


def _repeats(numbered: list[tuple[int, Point]]) -> list[Spec]:
    repeats = [(number, repeat) for number, point in numbered for repeat in point.entry.repeats]
    trace = {
        "name": "Later in the run",
        "mode": "markers",
        "x": [number for number, _ in repeats],
        "y": [repeat for _, repeat in repeats],
        "marker": {"symbol": "line-ew-open", "color": MUTED, "size": 7},
    }
    return [trace] if repeats else []


def _line(x: Sequence[float], y: Sequence[float], colour: str, **style: object) -> Spec:
    return {
        "mode": "lines",
        "x": x,
        "y": y,
        "line": {"color": colour, **style},
        "showlegend": False,
    }
