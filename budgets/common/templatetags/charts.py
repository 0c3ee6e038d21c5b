"""`{% load charts %}`: the pictures of budgets.charts, on a page."""

from typing import Any

from django import template
from django.utils.html import format_html
from django.utils.safestring import mark_safe

from budgets.charts.chart import Chart
from budgets.charts.equation import equation_mathml
from budgets.charts.fishbone import fishbone_svg
from labunc.metrology.results import Node

register = template.Library()

NARROW_TREE = 740  # px


@register.inclusion_tag("parts/chart.html")
def chart(chart: Chart) -> dict[str, Any]:
    return {"chart": chart}


@register.simple_tag
def equation(text: str) -> str:
    return format_html('<div class="equation">{}</div>', mark_safe(equation_mathml(text)))


@register.simple_tag
def fishbone(tree: Node, *caption: str, **options: Any) -> str:
    """Draw the cause-and-effect tree, wide and also narrow for a tablet. CSS shows one."""
    options["caption"] = [text for text in caption if text]
    wide, narrow = fishbone_svg(tree, **options), fishbone_svg(tree, width=NARROW_TREE, **options)
    drawings = [wide] if wide == narrow else [wide, narrow]
    return format_html('<div class="scroll tree">{}</div>', mark_safe("".join(drawings)))


@register.simple_tag
def swatch(colour: str) -> str:
    return format_html('<span class="swatch" style="background: {}"></span>', colour)


@register.simple_tag
def share_bar(percent: float, colour: str) -> str:
    return format_html(
        '<span class="share-bar"><span style="width: {}%; background: {}"></span></span>',
        f"{min(max(percent, 0), 100):.1f}",
        colour,
    )
