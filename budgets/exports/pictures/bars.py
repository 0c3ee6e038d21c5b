"""The contributions as an SVG of bars: the page's chart, without a script to draw it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from budgets.charts.budget import MOST_BARS, colours_of
from budgets.charts.chart import in_unit
from budgets.charts.colours import INK, MUTED
from budgets.charts.fishbone.bones import short_symbol
from budgets.charts.fishbone.lettering import FONT, symbol_markup, text_width, wrap, xml_text
from budgets.exports.pdf.plot import Scale
from labunc.metrology import Evaluation
from labunc.metrology.statement import figure, percent

SIZE, ROW, BAR, LINE = 13, 26, 17, 18
MARGIN, PLOT, AFTER_BARS, WIDEST_LABEL = 10, 380, 64, 230
WIDER_FONT = 1.12  # where ours is not installed


class Bar(NamedTuple):
    markup: str
    width: float  # of the label
    length: float
    colour: str
    share: str


def bars_svg(evaluation: Evaluation, caption: str) -> str:
    bars = list(_bars(evaluation))
    left = 2 * MARGIN + WIDER_FONT * max(bar.width for bar in bars)
    width = round(left + PLOT + AFTER_BARS)
    lines = wrap(caption, SIZE * WIDER_FONT, width - 2 * MARGIN, most_lines=3)
    top = MARGIN + LINE * len(lines) + 8
    base = top + ROW * len(bars) + 4
    x = Scale(0, max(bar.length for bar in bars) or 1, left, left + PLOT)
    parts = [
        *(
            _text(MARGIN, MARGIN + SIZE + LINE * index, xml_text(line), 'font-weight="600"')
            for index, line in enumerate(lines)
        ),
        *_axis(x, top, base),
        *(_row(bar, x, top + ROW * (index + 0.5)) for index, bar in enumerate(bars)),
        _text(left + PLOT / 2, base + 40, _title(evaluation), 'text-anchor="middle"'),
        _text(
            left + PLOT / 2,
            base + 58,
            "Percentages are shares of the variance.",
            f'text-anchor="middle" fill="{MUTED}" font-size="11.5"',
        ),
    ]
    height = base + 58 + MARGIN
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" role="img" width="{width}" height="{height}" '
        f'aria-label="Contributions to the standard uncertainty" viewBox="0 0 {width} {height}" '
        f'font-family="{FONT}" font-size="{SIZE}" fill="{INK}">{"".join(parts)}</svg>'
    )


def _bars(evaluation: Evaluation) -> Iterator[Bar]:
    def named(label: str, name: str, length: float, colour: str, share: str) -> Bar:
        lines = wrap(label * (label != name), SIZE, WIDEST_LABEL, most_lines=1)
        words, symbol = "".join(f"{line}, " for line in lines), short_symbol(name)
        width = text_width(words + symbol.base + symbol.subscript, SIZE)
        return Bar(
            xml_text(words) + " " + symbol_markup(symbol, SIZE), width, length, colour, share
        )

    def share_only(words: str, share: float) -> Bar:
        return Bar(words, text_width(words, SIZE), 0, MUTED, percent(share))

    colours = colours_of(evaluation)
    inputs = sorted((one for one in evaluation.inputs if one.u), key=lambda one: -one.contribution)
    yield named("Combined", "u", evaluation.u, INK, "")
    for one in inputs[:MOST_BARS]:
        yield named(one.label, one.name, one.contribution, colours[one.name], percent(one.percent))
    if smaller := inputs[MOST_BARS:]:
        yield share_only(f"{len(smaller)} more", sum(one.percent for one in smaller))
    if evaluation.covariance:
        yield share_only("Covariance", evaluation.covariance.percent)


def _axis(x: Scale, top: float, base: float) -> Sequence[str]:
    widest = max(text_width(figure(tick, 12), SIZE) for tick in x.ticks(40))
    ticks = x.ticks(max(50, widest + 20))
    return [
        *(f'<path d="M{x(tick)},{base}v4" stroke="{MUTED}"/>' for tick in ticks),
        *(_text(x(tick), base + 19, figure(tick, 12), 'text-anchor="middle"') for tick in ticks),
        f'<path d="M{x(0)},{top}V{base}H{x(x.high)}" fill="none" stroke="{MUTED}"/>',
    ]


def _row(bar: Bar, x: Scale, middle: float) -> str:
    baseline, end = middle + 0.35 * SIZE, x(bar.length)
    return (
        _text(x(0) - 8, baseline, bar.markup, 'text-anchor="end"')
        + f'<rect x="{x(0)}" y="{middle - BAR / 2}" width="{end - x(0):.2f}" height="{BAR}" '
        f'fill="{bar.colour}"/>' + _text(end + 6, baseline, xml_text(bar.share))
    )


def _title(evaluation: Evaluation) -> str:
    unit = wrap(evaluation.unit, SIZE, WIDEST_LABEL / 2, most_lines=1)
    return xml_text(in_unit("Contribution to the standard uncertainty", "".join(unit)))


def _text(x: float, y: float, markup: str, attributes: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" {attributes}>{markup}</text>'
