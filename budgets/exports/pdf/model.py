"""The parts that a budget's report shares with its method's: procedure, equation and tree."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from budgets.charts.fishbone import fishbone_svg
from budgets.domain.definition import Definition
from budgets.exports.pdf.blocks import Block, Drawing, Facts, Heading, Steps
from budgets.exports.pdf.equation import formula
from budgets.exports.pdf.typesetting import legible
from labunc.metrology import Node

TREE_WIDTH = 900  # pixels; the smallest label is then about 6.5 pt on A4


def procedure(definition: Definition) -> Iterator[Block]:
    yield Heading("Measurand and procedure", number="1")
    measurand = definition.measurand or "The method does not describe it."
    yield Facts([("Measurand", measurand), ("Reference", definition.reference)])
    if definition.steps:
        yield Steps(definition.steps)


def equation(text: str) -> Iterator[Block]:
    yield Heading("Measurement equation", number="2")
    yield formula(text)


def tree(root: Node, caption: Sequence[str], *, shares: bool) -> Drawing:
    lines = [legible(line) for line in caption]
    svg = fishbone_svg(_with_printable_labels(root), caption=lines, shares=shares, width=TREE_WIDTH)
    return Drawing(svg, "Ishikawa diagram of the sources of uncertainty")


def _with_printable_labels(node: Node) -> Node:
    """Replace characters that the font lacks. Call it before measuring labels: it widens them."""
    children = tuple(map(_with_printable_labels, node.children))
    return replace(node, name=legible(node.name), label=legible(node.label), children=children)
