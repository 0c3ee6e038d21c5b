"""A batch in the order of measurement: checks, blanks and internal standards, within limits."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from budgets.charts.chart import Chart, Spec, axis, plain
from budgets.charts.colours import ACCENT, MUTED, NEUTRAL, SOURCE_COLOURS, tint
from labunc.metrology.statement import figure, significant
from labunc.wording import some_of

_ALARM = SOURCE_COLOURS["reference_recovery"]
_WITHIN, _STANDARDS = tint(ACCENT, 0.93), tint(SOURCE_COLOURS["calibration"], 0.75)
_GAP = 0.06  # between panels, as a part of the height


@dataclass(frozen=True)
class Mark:
    place: int
    solution: str
    lines: Sequence[str]
    value: float
    failed: bool


@dataclass(frozen=True)
class Panel:
    """Marks of one kind, in the order of measurement, with their limits."""

    title: str
    unit: str
    low: float | None
    high: float
    marks: Sequence[Mark]

    @property
    def span(self) -> tuple[float, float]:
        """Wide enough for its marks, but never so wide that the limits cannot be told apart."""
        low = -0.5 * self.high if self.low is None else self.low
        width, values = self.high - low, [mark.value for mark in self.marks]
        least = max(min(*values, low), low - 1.5 * width)
        most = min(max(*values, self.high), self.high + 1.5 * width)
        return least, most

    def is_outside(self, mark: Mark) -> bool:
        return mark.value > self.high or (self.low is not None and mark.value < self.low)

    def amount(self, value: float) -> str:
        return f"{significant(value, 2) if self.low is None else f'{value:.0f}'} {self.unit}"


def sequence_chart(
    panels: Sequence[Panel],
    calibrations: Sequence[tuple[int, int, bool]],
    places: int,
    *,
    line: str = "",
    is_ordered: bool = True,
) -> Chart:
    """Draw all lines, or one `line` with its marks joined.

    Each of `calibrations` has its first and last place, and whether it is a recalibration.
    """
    height = (1 - _GAP * (len(panels) - 1)) / len(panels)
    traces: list[Spec] = []
    layout: Spec = {"margin": {"l": 10, "r": 8, "t": 22, "b": 10}, "shapes": [], "annotations": []}
    for index, panel in enumerate(panels):
        name, top = f"y{index + 1}".removesuffix("1"), 1 - index * (height + _GAP)
        least, most = panel.span
        margin = 0.12 * (most - least)
        ticks = [0.0 if panel.low is None else 100.0, *filter(None, (panel.low, panel.high))]
        layout[f"yaxis{name[1:]}"] = axis(
            f"{panel.title}<br>({panel.unit})",
            domain=[max(top - height, 0), top],
            range=[least - margin, most + margin],
            tickvals=ticks,
            ticktext=[figure(tick) for tick in ticks],
            showgrid=False,
            fixedrange=True,
        )
        layout["shapes"] += _limits(panel, name, least - margin)
        traces += [trace | {"yaxis": name} for trace in _traces(panel, joined=bool(line))]
    for first, last, again in calibrations:
        area = {"x0": first - 0.5, "x1": last + 0.5, "y0": 0, "y1": 1, "yref": "paper"}
        layout["shapes"].append(_area(_STANDARDS, opacity=0.55, **area))
        label = {"text": "Recalibration" if again else "Standards", "showarrow": False}
        place = {"x": first - 0.5, "xanchor": "left", "y": 1, "yref": "paper", "yanchor": "bottom"}
        if again or first == calibrations[0][0]:
            layout["annotations"].append(label | place | {"font": {"size": 11, "color": MUTED}})
    order = "Order of measurement" if is_ordered else "As listed: the order is not known"
    layout["xaxis"] = axis(order, anchor=name, range=[0, places + 1], showgrid=False)
    return Chart(
        f"Checks, blanks and internal standards of {line or 'all lines'} against their limits",
        traces,
        layout,
        ["Solution", "No.", "Judged as", "Reads", "Verdict"],
        _rows(panels, calibrations),
        height=max(70 + 125 * len(panels), 280),
    )


def _area(colour: str, **place: object) -> Spec:
    return {"type": "rect", "layer": "below", "fillcolor": colour, "line": {"width": 0}, **place}


def _limits(panel: Panel, name: str, bottom: float) -> list[Spec]:
    across = {"xref": "paper", "x0": 0, "x1": 1, "yref": name}
    dashed = {
        "type": "line",
        "layer": "below",
        "line": {"color": NEUTRAL, "width": 1, "dash": "dot"},
    }
    return [
        _area(_WITHIN, y0=bottom if panel.low is None else panel.low, y1=panel.high, **across),
        *(dashed | across | {"y0": y, "y1": y} for y in filter(None, (panel.low, panel.high))),
    ]


def _traces(panel: Panel, joined: bool) -> list[Spec]:
    """Shape tells the verdicts apart as well as colour. A mark off the scale sits at its edge."""
    least, most = panel.span

    def trace(marks: Sequence[Mark], **style: object) -> Spec:
        return {
            "mode": "markers",
            "x": [mark.place for mark in marks],
            "y": [round(min(max(mark.value, least), most), 3) for mark in marks],
            "hovertext": [
                f"<b>{plain(mark.solution)}</b><br>{plain(some_of(mark.lines))}: "
                + panel.amount(mark.value)
                for mark in marks
            ],
            "marker": style,
        }

    failed = [mark for mark in panel.marks if mark.failed]
    near = [mark for mark in panel.marks if panel.is_outside(mark) and not mark.failed]
    passed = [mark for mark in panel.marks if not (mark.failed or panel.is_outside(mark))]
    arrows = ["triangle-up" if mark.value > panel.high else "triangle-down" for mark in failed]
    traces = [
        trace(passed, color=ACCENT, size=6 if joined else 5, opacity=1 if joined else 0.55),
        trace(near, color=ACCENT, size=6, symbol="circle-open"),
        trace(failed, color=_ALARM, size=10, symbol=arrows, line={"color": "#fff", "width": 0.5}),
    ]
    if joined:
        path = {key: trace(panel.marks)[key] for key in ("x", "y")}
        traces.insert(0, path | {"mode": "lines", "line": {"color": NEUTRAL, "width": 0.8}})
    return [one for one in traces if one["x"]]


def _rows(
    panels: Sequence[Panel], calibrations: Sequence[tuple[int, int, bool]]
) -> list[list[str]]:
    """A row for each solution in each panel, with the range of its lines."""
    rows = [
        (
            first,
            [
                "Standards",
                f"{first} to {last}",
                "Recalibration" if again else "Calibration",
                "",
                "",
            ],
        )
        for first, last, again in calibrations
    ]
    for panel in panels:
        by_place = defaultdict(list)
        for mark in panel.marks:
            by_place[mark.place].append(mark)
        for place, marks in by_place.items():
            ends = (panel.amount(end(mark.value for mark in marks)) for end in (min, max))
            failed = [name for mark in marks if mark.failed for name in mark.lines]
            passed = "within its noise" if any(map(panel.is_outside, marks)) else "passed"
            verdict = f"failed: {some_of(failed)}" if failed else passed
            reads = " to ".join(dict.fromkeys(ends))
            rows.append((place, [marks[0].solution, str(place), panel.title, reads, verdict]))
    return [row for _, row in sorted(rows)]
