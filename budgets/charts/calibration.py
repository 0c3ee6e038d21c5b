"""A calibration: the standards, the curve with its band, and the residuals beneath."""

from collections.abc import Sequence

from budgets.charts.chart import Chart, Spec, axis, in_unit, plain
from budgets.charts.colours import ACCENT, INK, MUTED, SOURCE_COLOURS, tint
from labunc.metrology.calibration import Fit
from labunc.metrology.statement import figure, significant

_BAND = tint(SOURCE_COLOURS["calibration"], 0.72)
_CURVE = tint(SOURCE_COLOURS["calibration"], -0.15)


def calibration_chart(
    fit: Fit,
    unit: str = "",
    *,
    samples: Sequence[float] = (),
    left_out: Sequence[tuple[float, float]] = (),
) -> Chart:
    """`samples` are concentrations read from the curve; `left_out` are unused (x, signal) points.

    A good line's band is thinner than the line, so the residual panel shows it too.
    """
    band = fit.band()
    hover = [
        f"{figure(x)} {plain(unit)}<br>signal {figure(y)}<br>residual {significant(residual)}"
        for x, y, residual in zip(fit.x, fit.y, fit.residuals, strict=True)
    ]
    points: Spec = {"mode": "markers", "x": fit.x, "hovertext": hover, "name": "Standards"}
    points["marker"] = {
        "color": "rgba(255,255,255,0.6)",
        "size": 7,
        "line": {"color": INK, "width": 1.3},
    }
    curve = {"mode": "lines", "x": band.x, "line": {"color": _CURVE, "width": 1.6}, "name": "Fit"}
    beneath = {"yaxis": "y2", "showlegend": False}

    traces: list[Spec] = []
    if band.lower:
        outline = [*band.upper, *reversed(band.lower)]
        heights = [*band.y, *reversed(band.y)]
        area = {
            "mode": "none",
            "x": [*band.x, *reversed(band.x)],
            "fill": "toself",
            "fillcolor": _BAND,
        }
        traces += [
            {**area, "y": outline, "name": "95 % confidence band"},
            {**area, **beneath, "y": [a - b for a, b in zip(outline, heights, strict=True)]},
        ]
    traces += [
        {**curve, "y": band.y},
        {**curve, **beneath, "y": [0] * len(band.x)},
        {**points, "y": fit.y},
        {**points, **beneath, "y": fit.residuals},
    ]
    if left_out:
        marker = {"symbol": "x-thin", "size": 8, "line": {"color": MUTED, "width": 1.5}}
        traces.append(_marks("Left out", left_out, marker, unit))
    if samples:
        marker = {
            "symbol": "diamond",
            "size": 10,
            "color": ACCENT,
            "line": {"color": "#fff", "width": 1},
        }
        read = [(x, fit.signal(x)) for x in samples]
        traces.append(_marks("Samples" if len(samples) > 1 else "Sample", read, marker, unit))

    rows = [
        (figure(x), figure(y), figure(fit.signal(x)), significant(residual))
        for x, y, residual in zip(fit.x, fit.y, fit.residuals, strict=True)
    ]
    return Chart(
        "Calibration curve with its confidence band and residuals",
        traces,
        {
            "xaxis": axis(in_unit("Concentration", plain(unit)), anchor="y2"),
            "yaxis": axis("Signal", domain=[0.38, 1]),
            "yaxis2": axis("Residual", domain=[0, 0.31], nticks=6),
            "showlegend": True,
        },
        [in_unit("Concentration", unit), "Signal", "Fitted", "Residual"],
        rows + [(figure(x), figure(y), figure(fit.signal(x)), "left out") for x, y in left_out],
        height=430,
    )


def _marks(name: str, points: Sequence[tuple[float, float]], marker: Spec, unit: str) -> Spec:
    return {
        "mode": "markers",
        "name": name,
        "x": [x for x, _ in points],
        "y": [y for _, y in points],
        "marker": marker,
        "hovertext": [f"{name}: {figure(x)} {plain(unit)}" for x, _ in points],
    }
