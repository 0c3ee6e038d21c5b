"""A calibration: the standards, the curve with its band, and the residuals beneath."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import hypot, sqrt
from operator import sub

from budgets.charts.chart import Chart, Spec, axis, in_unit, plain
from budgets.charts.colours import ACCENT, INK, MUTED, SOURCE_COLOURS, tint
from labunc.metrology.calibration import Fit
from labunc.metrology.calibration.prediction import ADDITION
from labunc.metrology.results import InputResult, percent_of
from labunc.metrology.statement import figure, significant

_BAND = tint(SOURCE_COLOURS["calibration"], 0.72)
_CURVE = tint(SOURCE_COLOURS["calibration"], -0.15)


def chart_of_input(entry: InputResult) -> Chart:
    """Draw an input's calibration, and mark where its value was read."""
    line, fit = entry.input.calibration, entry.fit
    assert line
    assert fit
    if line.model == ADDITION:
        return calibration_chart(fit, entry.unit, samples=[-entry.value], of_additions=True)
    if line.at is not None:  # then the input is a y, and the unit of x is not known
        return calibration_chart(fit, samples=[line.at])
    return calibration_chart(fit, entry.unit, samples=[entry.value])


def calibration_chart(
    fit: Fit,
    unit: str = "",
    *,
    samples: Sequence[float] = (),
    left_out: Sequence[tuple[float, float]] = (),
    of_additions: bool = False,
) -> Chart:
    """`samples` are concentrations read from the curve; `left_out` are unused (x, signal) points.

    A good line's band is thinner than the line, so the residual panel shows it too. Where the
    noise follows the level, each residual is in units of its own u, or the top would hide the rest.
    """
    band = fit.band()
    x_name, x_points = ("Added", "Additions") if of_additions else ("Concentration", "Standards")

    def scaled(xs: Sequence[float], heights: Iterable[float]) -> list[float]:
        if not fit.by_level:
            return list(heights)
        return [y / sqrt(fit.scatter.at(x)) for x, y in zip(xs, heights, strict=True)]

    hover = [
        f"{figure(x)} {plain(unit)}<br>signal {figure(y)}<br>residual {significant(residual)}"
        for x, y, residual in zip(fit.x, fit.y, fit.residuals, strict=True)
    ]
    points: Spec = {"mode": "markers", "x": fit.x, "hovertext": hover, "name": x_points}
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
        heights, around = [*band.y, *reversed(band.y)], [*band.x, *reversed(band.x)]
        area = {
            "mode": "none",
            "x": around,
            "fill": "toself",
            "fillcolor": _BAND,
        }
        traces += [
            {**area, "y": outline, "name": "95 % confidence band"},
            {**area, **beneath, "y": scaled(around, map(sub, outline, heights))},
        ]
    traces += [
        {**curve, "y": band.y},
        {**curve, **beneath, "y": [0] * len(band.x)},
        {**points, "y": fit.y},
        {**points, **beneath, "y": scaled(fit.x, fit.residuals)},
    ]
    if of_additions:
        ends, dashed = [*samples, fit.lowest], {"color": _CURVE, "width": 1.6, "dash": "dash"}
        heights = [fit.signal(x) for x in ends]
        traces.append({**curve, "x": ends, "y": heights, "line": dashed, "showlegend": False})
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
            "xaxis": axis(in_unit(x_name, plain(unit)), anchor="y2"),
            "yaxis": axis("Signal", domain=[0.38, 1]),
            "yaxis2": axis(
                "Residual / u" if fit.by_level else "Residual", domain=[0, 0.31], nticks=6
            ),
            "showlegend": True,
        },
        [in_unit(x_name, unit), "Signal", "Fitted", "Residual"],
        rows + [(figure(x), figure(y), figure(fit.signal(x)), "left out") for x, y in left_out],
        height=430,
    )


@dataclass(frozen=True)
class NoiseAt:
    """The standard uncertainties of a solution at one level, as concentrations."""

    level: float
    readings: float
    between: float
    line: float  # with the errors of the standards' own concentrations

    @property
    def percent(self) -> float | None:
        return percent_of(hypot(self.readings, self.between, self.line), self.level)


def noise_figures(fit: Fit) -> list[NoiseAt]:
    """At zero, and at the lowest, a middle and the highest standard."""
    known, levels = fit.by_level, sorted({x for x in fit.x if x > 0})
    if not (known and levels):
        return []
    found = []
    for x in dict.fromkeys((0.0, levels[0], levels[len(levels) // 2], levels[-1])):
        slope = abs(fit.slope_at(max(x, fit.lowest)))
        readings, *between = known.noise.parts(x, fit.signal(x), slope, known.replicates)
        line = hypot(*fit.curve_effects(x), *fit.curve_effects(x, known.preparation))
        found.append(NoiseAt(x, sqrt(readings) / slope, sqrt(sum(between)) / slope, line / slope))
    return found


def _marks(name: str, points: Sequence[tuple[float, float]], marker: Spec, unit: str) -> Spec:
    return {
        "mode": "markers",
        "name": name,
        "x": [x for x, _ in points],
        "y": [y for _, y in points],
        "marker": marker,
        "hovertext": [f"{name}: {figure(x)} {plain(unit)}" for x, _ in points],
    }
