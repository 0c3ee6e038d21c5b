"""The GUM table: the tree's nodes as rows, each with the figures that belong to it."""

from collections.abc import Iterator
from dataclasses import dataclass

from budgets.charts.budget import colours_of
from budgets.charts.colours import NEUTRAL
from labunc.metrology.results import Branch, ComponentResult, Evaluation, InputResult, Node


@dataclass(frozen=True)
class TableRow:
    """A row of the GUM table.

    `figures` is None for a group, which has only contribution and share.
    """

    node: Node
    depth: int
    colour: str
    figures: Branch | InputResult | ComponentResult | None
    unit: str


def table_rows(evaluation: Evaluation) -> list[TableRow]:
    colours = colours_of(evaluation)
    inputs = {entry.name: entry for entry in evaluation.inputs}
    branches = {branch.name: branch for branch in evaluation.branches}

    def rows(node: Node, depth: int) -> Iterator[TableRow]:
        if node.kind == "branch":
            branch = branches[node.name]
            yield TableRow(node, depth, NEUTRAL, branch, branch.unit)
            for child in node.children:
                yield from rows(child, depth + 1)
        else:
            entry = inputs[node.name]
            yield TableRow(node, depth, colours[node.name], entry, entry.unit)
            yield from components(node, depth + 1, entry, group="")

    def components(parent: Node, depth: int, entry: InputResult, group: str) -> Iterator[TableRow]:
        members = (component for component in entry.components if component.group == group)
        for node in parent.children:
            figures = next(members) if node.kind == "component" else None
            yield TableRow(node, depth, colours[entry.name], figures, entry.unit)
            yield from components(node, depth + 1, entry, group=node.label)

    return [row for node in evaluation.tree.children for row in rows(node, 0)]
