"""The errors of an item's checks over time, each under the limit that it was judged by."""

from collections.abc import Sequence

from budgets.charts.chart import Chart, Spec, axis, in_unit
from budgets.charts.colours import ACCENT, NEUTRAL, SOURCE_COLOURS
from instruments.checks.judging import Judged
from instruments.models import CheckPlan, EquipmentCheck
from labunc.metrology.statement import figure

SHOWN = 200  # of the newest checks
_ALARM = SOURCE_COLOURS["reference_recovery"]
_DATES_SHOWN = 5

Point = tuple[EquipmentCheck, Judged]


def check_charts(plan: CheckPlan) -> list[Chart]:
    """The chart of the error, and that of the scatter if any check has several readings."""
    checks = list(plan.checks.filter(withdrawn=False)[:SHOWN])[::-1]
    errors = [(check, check.outcome.error) for check in checks]
    scatters = [(check, check.outcome.random) for check in checks if check.outcome.s is not None]
    units = plan.units
    return [
        _chart(name, in_unit(name, units.limit), points, signs)
        for name, points, signs in ((units.error, errors, (1, -1)), (units.random, scatters, (1,)))
        if points
    ]


def _chart(title: str, quantity: str, points: Sequence[Point], signs: Sequence[int]) -> Chart:
    numbered = list(enumerate(points, start=1))
    joined = {
        "mode": "lines",
        "x": [number for number, _ in numbered],
        "y": [judged.value for _, judged in points],
        "line": {"color": NEUTRAL, "width": 0.8},
        "showlegend": False,
    }
    traces = [*(_limit(numbered, sign) for sign in signs), joined]
    for name, symbol, colour, size, beyond in (
        ("Check", "circle", ACCENT, 7, False),
        ("Beyond the limit", "diamond", _ALARM, 11, True),
    ):
        if own := [(number, point) for number, point in numbered if point[1].is_beyond == beyond]:
            traces.append(
                {
                    "name": name,
                    "mode": "markers",
                    "x": [number for number, _ in own],
                    "y": [judged.value for _, (_, judged) in own],
                    "marker": {"symbol": symbol, "color": colour, "size": size},
                    "hovertext": [f"{check.day}<br>{judged.text}" for _, (check, judged) in own],
                    "customdata": [check.get_absolute_url() for _, (check, _) in own],
                }
            )
    ticks = numbered[:: -max(1, len(points) // _DATES_SHOWN)]
    layout = {
        "showlegend": True,
        "xaxis": axis(
            "Checks, in order",
            showgrid=False,
            range=[0.4, len(points) + 0.6],
            tickvals=[number for number, _ in ticks],
            ticktext=[check.day.isoformat() for _, (check, _) in ticks],
        ),
        "yaxis": axis(quantity, showgrid=False, zeroline=True, rangemode="tozero"),
    }
    rows = [[check.day.isoformat(), judged.text, figure(judged.limit)] for check, judged in points]
    return Chart(title, traces, layout, ["Day", quantity, "Limit"], rows, height=300)


def _limit(numbered: Sequence[tuple[int, Point]], sign: int) -> Spec:
    return {
        "name": "Limit",
        "mode": "lines",
        "x": [number + side for number, _ in numbered for side in (-0.5, 0.5)],
        "y": [one.limit and sign * one.limit for _, (_, one) in numbered for _ in range(2)],
        "line": {"color": _ALARM, "dash": "dash", "width": 1.3},
        "showlegend": sign > 0 and any(one.limit for _, (_, one) in numbered),
    }
