"""The chart of U against the level as SVG, with a logarithmic axis where the page has one."""

from collections.abc import Iterator, Sequence
from html import escape, unescape
from math import ceil, isclose, log10

from budgets.charts.chart import Chart, Spec
from budgets.charts.colours import INK, MUTED, RULE
from budgets.charts.fishbone.lettering import FONT
from budgets.exports.pdf.blocks import Drawing
from budgets.exports.pdf.plot import Scale
from budgets.exports.pdf.typesetting import legible
from labunc.metrology.statement import figure

WIDTH, HEIGHT, LEFT, BASE = 420, 190, 50, 152
MOST_TICKS = 8


def level_drawing(charts: Sequence[Chart]) -> Drawing:
    """Draw one or two charts side by side, at the same size in either case."""
    placed = "".join(
        f'<g transform="translate({WIDTH * index})">{_drawn(chart)}</g>'
        for index, chart in enumerate(charts)
    )
    svg = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{2 * WIDTH}" height="{HEIGHT}" '
        f'font-family="{FONT}" font-size="12" fill="{INK}">{placed}</svg>'
    )
    return Drawing(svg, ". ".join(chart.title for chart in charts))


def _drawn(chart: Chart) -> str:
    across = chart.layout["xaxis"]
    placed = log10 if across.get("type") == "log" else float
    x = Scale.spanning([placed(v) for trace in chart.traces for v in trace["x"]], LEFT, WIDTH - 14)
    y = Scale(0, chart.layout["yaxis"]["range"][1], BASE, 8)
    ticks = [t for t in across.get("tickvals") or x.ticks(55) if x.low <= placed(t) <= x.high]
    if len(ticks) > MOST_TICKS and placed is log10:
        ticks = [tick for tick in ticks if isclose(log10(tick), round(log10(tick)), abs_tol=1e-9)]
    step = ceil(len(ticks) / MOST_TICKS) or 1
    parts = [_text(x(placed(tick)), BASE + 15, figure(tick)) for tick in ticks[::step]]
    for tick in y.ticks(24):
        parts.append(f'<path d="M{LEFT},{y(tick)}H{x.end}" stroke="{RULE}" stroke-width="0.6"/>')
        parts.append(_text(LEFT - 5, y(tick) + 4, figure(tick), "end"))
    parts += [
        f'<path d="M{LEFT},{y.end}V{BASE}H{x.end}" fill="none" stroke="{MUTED}"/>',
        _text((LEFT + WIDTH) / 2, HEIGHT - 5, unescape(across["title"]["text"])),
        f'<g transform="rotate(-90)">{_text(-BASE / 2, 12, "U (%)")}</g>',
    ]
    for trace in chart.traces:
        points = [(x(placed(a)), y(b)) for a, b in zip(trace["x"], trace["y"], strict=True)]
        parts += _marks(trace, points)
    return "".join(parts)


def _marks(trace: Spec, points: list[tuple[float, float]]) -> Iterator[str]:
    if marker := trace.get("marker"):
        yield from (
            f'<circle cx="{x}" cy="{y}" r="2.6" fill="{marker["color"]}"/>' for x, y in points
        )
        return
    line, outline = trace["line"], "L".join(f"{x},{y}" for x, y in points)
    yield (
        f'<path d="M{outline}" fill="none" stroke="{line["color"]}" stroke-width="{line["width"]}" '
        f'stroke-dasharray="{line.get("dash", "none")}"/>'
    )
    if "dash" in line:
        (left, _), (right, top) = points
        upright = left == right
        yield _text(right + 4 * upright, top + 12, trace["name"], "start" if upright else "end")


def _text(x: float, y: float, text: str, anchor: str = "middle") -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}">{escape(legible(text))}</text>'
