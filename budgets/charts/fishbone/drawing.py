"""The fishbone's SVG. Only presentation attributes, since Typst reads no stylesheet."""

from collections.abc import Iterator, Sequence
from math import hypot, sqrt
from statistics import median

from budgets.charts.colours import ACCENT, INK, MUTED, tint
from budgets.charts.fishbone import layout
from budgets.charts.fishbone.bones import Bone, bones_of, short_symbol
from budgets.charts.fishbone.layout import SLANT, Measured, Side, TwigRow
from budgets.charts.fishbone.lettering import FONT, symbol_markup, text_width, wrap, xml_text
from labunc.metrology.results import Node
from labunc.web.symbols import Symbol

MARGIN = 6.0
NECK = 26.0  # from the end of the spines to the head
BETWEEN_SPINES = 26.0
CAPTION_SIZE, CAPTION_LINE = 13.0, 18.0


def fishbone_svg(
    tree: Node,
    *,
    caption: Sequence[str] = (),
    shares: bool = True,
    link: str = "",
    width: float = 1180,
) -> str:
    """The diagram of an evaluation's tree, at most about `width` pixels wide.

    `caption` stands in the head, under the measurand's symbol. Without `shares` the diagram shows
    structure alone, as for a method. With `link`, each bone leads to that prefix and its name.
    """
    symbol = short_symbol(tree.name)
    lines = [line for text in caption for line in wrap(text, CAPTION_SIZE, 150, most_lines=3)]
    head_width = 24 + max(
        [40.0, text_width(symbol.base + symbol.subscript, 21)]
        + [text_width(line, CAPTION_SIZE) for line in lines]
    )
    head_height = 46 + len(lines) * CAPTION_LINE

    room = width - head_width - NECK - 2 * MARGIN
    spines = layout.arrange(bones_of(tree, shares=shares), room)
    needed = max(spine.width for spine in spines)
    length = max(needed, min(room, 1.12 * needed + 40))

    parts: list[str] = []
    levels: list[float] = []
    bottom = MARGIN - BETWEEN_SPINES
    for spine in spines:
        level = bottom + BETWEEN_SPINES + max(spine.above.height, head_height / 2)
        bottom = level + max(spine.below.height, head_height / 2)
        levels.append(level)
        for side in (spine.above, spine.below):
            for bone, root in zip(side.bones, side.roots(length), strict=True):
                parts.append(_bone(bone, side, MARGIN + root, level, link))

    neck, middle = MARGIN + length, median(levels)
    parts.append(_backbone(levels, neck, middle))
    parts.append(_head(symbol, lines, neck + NECK, middle, head_width, head_height))
    size = round(neck + NECK + head_width + MARGIN), round(bottom + MARGIN)
    role = "group" if link else "img"
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" class="fishbone" role="{role}" '
        f'aria-label="Ishikawa diagram of {xml_text(tree.name)}" '
        f'width="{size[0]}" height="{size[1]}" viewBox="0 0 {size[0]} {size[1]}" '
        f'font-family="{FONT}" fill="{INK}" '
        f'text-rendering="geometricPrecision">{"".join(parts)}</svg>'
    )


def _backbone(levels: list[float], neck: float, middle: float) -> str:
    path = "".join(f"M{MARGIN},{level:.1f}H{neck:.1f}V{middle:.1f}" for level in levels)
    return (
        f'<path d="{path}h{NECK - 12}" fill="none" stroke="{INK}" stroke-width="3" '
        'stroke-linejoin="round" stroke-linecap="round"/>'
        f'<path d="M{neck + NECK:.1f},{middle:.1f}l-15,-7v14z"/>'
    )


def _head(
    symbol: Symbol, lines: list[str], left: float, middle: float, width: float, height: float
) -> str:
    centre, top = left + width / 2, middle - height / 2
    caption = "".join(
        _text(centre, top + 52 + index * CAPTION_LINE, CAPTION_SIZE, xml_text(line))
        for index, line in enumerate(lines)
    )
    return (
        f'<rect x="{left:.1f}" y="{top:.1f}" width="{width:.1f}" height="{height:.1f}" rx="5" '
        f'fill="{ACCENT}"/><g fill="#fff" text-anchor="middle">'
        f"{_text(centre, top + 27, 21, symbol_markup(symbol, 21))}{caption}</g>"
    )


def _bone(measured: Measured, side: Side, root: float, level: float, link: str) -> str:
    bone = measured.bone
    tip = root - SLANT * side.reach, level + side.direction * side.reach
    content = "".join(
        [
            f"<title>{xml_text(bone.description)}</title>",
            *_twigs(measured, side, root, level),
            _arrow(tip, (root, level + 1.5 * side.direction), bone),
            _heading(measured, tip, side.direction),
        ]
    )
    if link:
        return f'<a class="bone" href="{xml_text(link + bone.name)}">{content}</a>'
    return f'<g class="bone">{content}</g>'


def _weight(percent: float | None, thinnest: float, thickest: float) -> float:
    """A bone's line width. It grows with the contribution, which is the root of the share."""
    if percent is None:
        return thinnest + 0.2 * (thickest - thinnest)
    return thinnest + (thickest - thinnest) * sqrt(min(abs(percent), 100) / 100)


def _arrow(start: tuple[float, float], end: tuple[float, float], bone: Bone) -> str:
    weight = _weight(bone.percent, 1.4, 9.5)
    run, rise = end[0] - start[0], end[1] - start[1]
    dx, dy = run / hypot(run, rise), rise / hypot(run, rise)
    length, spread = 9 + weight, 3.2 + 0.6 * weight
    x, y = end[0] - dx * length, end[1] - dy * length
    dashes = ' stroke-dasharray="4 3"' if bone.exact else ""
    # The shaft starts under the heading, which hides its slanted end.
    return (
        f'<path class="shaft" d="M{start[0] - 2 * dx:.1f},{start[1] - 2 * dy:.1f}'
        f'L{x + dx:.1f},{y + dy:.1f}" stroke="{bone.colour}" stroke-width="{weight:.2f}"{dashes}/>'
        f'<path d="M{end[0]:.1f},{end[1]:.1f}L{x - dy * spread:.1f},{y + dx * spread:.1f}'
        f'L{x + dy * spread:.1f},{y - dx * spread:.1f}z" fill="{bone.colour}"/>'
    )


def _heading(measured: Measured, tip: tuple[float, float], direction: int) -> str:
    bone, width, height = measured.bone, measured.heading_width, measured.heading_height
    top = tip[1] - height if direction < 0 else tip[1]
    foot = symbol_markup(bone.symbol, layout.HEADING_SIZE, after=bone.share)
    lines = [f'<tspan font-weight="600">{xml_text(line)}</tspan>' for line in measured.heading]
    first = top + layout.HEADING_PADDING + 12.5
    texts = "".join(
        _text(tip[0], first + index * layout.HEADING_LINE, layout.HEADING_SIZE, line)
        for index, line in enumerate([*lines, foot])
    )
    return (
        f'<rect x="{tip[0] - width / 2:.1f}" y="{top:.1f}" width="{width:.1f}" '
        f'height="{height:.1f}" rx="4" fill="{tint(bone.colour, 0.88)}" stroke="{bone.colour}" '
        f'stroke-width="1.3"/><g text-anchor="middle">{texts}</g>'
    )


def _twigs(measured: Measured, side: Side, root: float, level: float) -> Iterator[str]:
    """Draw a bone's twigs.

    Rows read downwards on both sides. A twig's own twigs hang from it, parallel to the bone.
    """
    spare = side.reach - 26 - measured.twigs_height
    limbs = sum(row.twig.depth == 0 for row in measured.rows)
    padding = spare / (limbs + 1)
    y = level - side.reach + 4 if side.direction < 0 else level + 14

    def foot(row: TwigRow, y: float) -> float:
        return root - SLANT * abs(y - level) - row.inset

    last_at_depth: dict[int, float] = {}
    for row in measured.rows:
        twig = row.twig
        y += row.height + (padding if twig.depth == 0 else 0)
        x = foot(row, y)
        path = f"M{x - row.length:.1f},{y:.1f}H{x:.1f}"
        stem = ""
        if twig.depth:
            start = last_at_depth[twig.depth - 1]
            stem = f"M{foot(row, start):.1f},{start:.1f}L{x:.1f},{y:.1f}"
            last_at_depth[twig.depth - 1] = y
        last_at_depth[twig.depth] = y
        yield (
            f'<g class="twig" text-anchor="end"><title>{xml_text(twig.label)}</title>'
            f'<g fill="none" stroke="{twig.colour}"><path d="{path}" '
            f'stroke-width="{_weight(twig.percent, 0.7, 3.2):.2f}"/>'
            + (f'<path d="{stem}"/>' if stem else "")
            + f"</g>{_twig_label(row, x - row.margin, y - 4.8)}</g>"
        )


def _twig_label(row: TwigRow, right: float, baseline: float) -> str:
    twig, size = row.twig, layout.TWIG_SIZE
    style = f'font-weight="{600 if twig.forks else 400}" fill="{MUTED if twig.depth else INK}"'
    lines = (
        [symbol_markup(twig.symbol, size)]
        if twig.symbol
        else [xml_text(line) for line in row.lines]
    )
    baseline -= layout.SUBSCRIPT_ROOM if twig.symbol else 0
    first = baseline - (len(lines) - 1) * layout.TWIG_LINE
    label = "".join(
        _text(right - row.share_width, first + index * layout.TWIG_LINE, size, line, style)
        for index, line in enumerate(lines)
    )
    share = (
        _text(right, baseline, size, xml_text(twig.share), f'fill="{MUTED}"') if twig.share else ""
    )
    return label + share


def _text(x: float, y: float, size: float, markup: str, attributes: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" font-size="{size:g}" {attributes}>{markup}</text>'
