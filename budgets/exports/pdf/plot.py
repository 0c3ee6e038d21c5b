"""The pages' x-y charts as SVG: lines, areas, markers and upright bars, in the same colours."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape, unescape
from math import ceil, floor, log10

from budgets.charts.chart import Chart, Spec
from budgets.charts.colours import INK, MUTED, RULE
from budgets.charts.fishbone.lettering import FONT, text_width
from budgets.exports.pdf.blocks import Drawing
from budgets.exports.pdf.typesetting import legible
from labunc.metrology.statement import figure

WIDTH, LEFT, RIGHT, TOP, BOTTOM = 460, 74, 14, 26, 40
SIZE = 12


@dataclass(frozen=True)
class Scale:
    """Takes figures from `low` to `high` to pixels from `start` to `end`."""

    low: float
    high: float
    start: float
    end: float

    @classmethod
    def spanning(cls, values: Sequence[float | None], start: float, end: float) -> "Scale":
        figures = [value for value in values if value is not None] or [0.0]
        low, high = min(figures), max(figures)
        margin = 0.05 * (high - low) or 0.05 * abs(high) or 1.0
        return cls(low - margin if low else low, high + margin, start, end)

    def __call__(self, value: float) -> float:
        part = (value - self.low) / (self.high - self.low)
        return round(self.start + part * (self.end - self.start), 2)

    def ticks(self, pixels: float) -> list[float]:
        least = (self.high - self.low) * pixels / abs(self.end - self.start)
        step = next(s for n in (1, 2, 5, 10) if (s := n * 10.0 ** floor(log10(least))) >= least)
        return [n * step for n in range(ceil(self.low / step), floor(self.high / step) + 1)]


def plot(chart: Chart, height: int) -> Drawing:
    base, room = height - BOTTOM, height - BOTTOM - TOP
    x = Scale.spanning([v for trace in chart.traces for v in trace["x"]], LEFT, WIDTH - RIGHT)
    widest = max(text_width(figure(tick, 12), SIZE) for tick in x.ticks(40))
    parts = [_text((LEFT + WIDTH) / 2, height - 5, _title(chart.layout["xaxis"]))]
    parts += [_text(x(tick), base + 16, figure(tick, 12)) for tick in x.ticks(max(40, widest + 16))]
    for name in ("y", "y2"):
        if traces := [trace for trace in chart.traces if trace.get("yaxis", "y") == name]:
            axis = chart.layout[name.replace("y", "yaxis")]
            bottom, top = (base - room * end for end in axis.get("domain", (0, 1)))
            y = Scale.spanning([v for trace in traces for v in trace["y"]], bottom, top)
            parts += _frame(x, y, _title(axis))
            parts += [mark for trace in traces for mark in _marks(trace, x, y)]
    parts += _legend(chart.traces)
    svg = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" '
        f'font-family="{FONT}" font-size="{SIZE}" fill="{INK}">{"".join(parts)}</svg>'
    )
    return Drawing(svg, chart.title)


def _title(axis: Spec) -> str:
    return unescape(re.sub("<[^>]*>", "", axis["title"]["text"]))


def _text(x: float, y: float, text: str, anchor: str = "middle") -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}">{escape(legible(text))}</text>'


def _frame(x: Scale, y: Scale, title: str) -> Iterator[str]:
    for tick in y.ticks(20):
        yield f'<path d="M{x.start},{y(tick)}H{x.end}" stroke="{RULE}" stroke-width="0.6"/>'
        yield _text(x.start - 5, y(tick) + 4, figure(tick, 9), "end")
    yield f'<path d="M{x.start},{y.end}V{y.start}H{x.end}" fill="none" stroke="{MUTED}"/>'
    yield f'<g transform="rotate(-90)">{_text(-(y.start + y.end) / 2, SIZE, title)}</g>'


def _marks(trace: Spec, x: Scale, y: Scale) -> Iterator[str]:
    pairs = zip(trace["x"], trace["y"], strict=True)
    points = [None if a is None else (x(a), y(b)) for a, b in pairs]
    drawn = [point for point in points if point]
    if trace.get("type") == "bar":
        width = (drawn[-1][0] - drawn[0][0]) / (len(drawn) - 1) if len(drawn) > 1 else 4
        for (a, b), colour in zip(drawn, trace["marker"]["color"], strict=True):
            outline = f"M{a - width / 2:.2f},{y(0)}V{b}h{width + 0.3:.2f}V{y(0)}"
            yield f'<path d="{outline}" fill="{colour}"/>'
    elif trace["mode"] == "markers":
        yield from (_marker(trace["marker"], *point) for point in drawn)
    else:
        steps = zip([None, *points], points, strict=False)
        yield _path(trace, "".join(f"{'L' if a else 'M'}{b[0]},{b[1]}" for a, b in steps if b))


def _marker(marker: Spec, x: float, y: float) -> str:
    style = f'fill="{marker["color"]}" stroke="{marker["line"]["color"]}"'
    if marker.get("symbol") == "diamond":
        return f'<path d="M{x - 6},{y}l6,-6l6,6l-6,6z" {style}/>'
    return f'<circle cx="{x}" cy="{y}" r="3" {style}/>'


def _path(trace: Spec, outline: str) -> str:
    if "fillcolor" in trace:
        return f'<path d="{outline}" fill="{trace["fillcolor"]}"/>'
    line = trace["line"]
    return (
        f'<path d="{outline}" fill="none" stroke="{line["color"]}" '
        f'stroke-width="{line["width"]}" stroke-dasharray="{line.get("dash", "none")}"/>'
    )


def _legend(traces: Sequence[Spec]) -> Iterator[str]:
    left = 24.0
    for trace in traces:
        if trace.get("showlegend", True):
            if trace["mode"] == "markers":
                yield _marker(trace["marker"], left + 9, 9)
            else:
                area = "fillcolor" in trace
                yield _path(trace, f"M{left},5h16v8h-16z" if area else f"M{left},9h16")
            yield _text(left + 20, 13, trace["name"], "start")
            left += 30 + text_width(trace["name"], SIZE)
