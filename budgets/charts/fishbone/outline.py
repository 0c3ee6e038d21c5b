"""A method's tree before there are any figures, from its equation alone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from labunc.metrology.equation import parse_equation
from labunc.metrology.results import Node


@dataclass(frozen=True)
class Outline:
    """What is known of a name: its label and, for an input, its kind of source and its effects."""

    label: str = ""
    source: str = ""
    effects: Sequence[str] = ()


def outline_tree(equation: str, outlines: Mapping[str, Outline]) -> Node:
    """Build the tree for `fishbone_svg(tree, shares=False)`. A name used twice appears once."""
    parsed = parse_equation(equation)
    lines = {line.name: line for line in parsed.lines}
    unplaced = {*parsed.symbols, *lines}

    def node(name: str, kind: str) -> Node:
        unplaced.discard(name)
        outline = outlines.get(name, Outline())
        if name in lines:
            children = [
                node(used, "branch" if used in lines else "input")
                for used in lines[name].uses
                if used in unplaced
            ]
        else:
            children = [
                Node(name, effect, "component", outline.source, 0.0, 0.0)
                for effect in outline.effects
            ]
        return Node(name, outline.label, kind, outline.source, 0.0, 0.0, tuple(children))

    return node(parsed.measurand, "measurand")
