"""The cause-and-effect tree: measurand, earlier lines, inputs, groups, components."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from labunc.metrology.equation import Equation
from labunc.metrology.results import ComponentResult, InputResult, Node


def tree_of(
    equation: Equation, inputs: Sequence[InputResult], labels: Mapping[str, str], u: float
) -> Node:
    """Build the cause-and-effect tree.

    Each input appears once, so that shares add up: one that several lines use hangs from the
    nearest line that they all lead to.
    """
    measurand = equation.measurand
    paths: dict[str, tuple[str, ...]] = {measurand: ()}
    for line in reversed(equation.lines):
        if line.name in paths:
            path = (*paths[line.name], line.name)
            for name in line.uses:
                paths[name] = _common(paths.get(name, path), path)
    children: dict[str, list[Node]] = defaultdict(list)
    for result in inputs:
        children[paths.get(result.name, (measurand,))[-1]].append(_input_node(result))
    for line in equation.lines[:-1]:
        if below := children[line.name]:
            branch = _joined(line.name, labels.get(line.name, ""), "branch", below)
            children[paths[line.name][-1]].append(branch)
    root = _joined(measurand, labels.get(measurand, ""), "measurand", children[measurand])
    return replace(root, source="", percent=100.0 if u else 0.0, contribution=u)


def _common(one: tuple[str, ...], other: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(a for a, b in zip(one, other, strict=False) if a == b)


def _joined(name: str, label: str, kind: str, children: Sequence[Node]) -> Node:
    largest = max(children, key=lambda child: child.percent, default=None)
    return Node(
        name=name,
        label=label,
        kind=kind,
        source=largest.source if largest else "",
        percent=math.fsum(child.percent for child in children),
        contribution=math.hypot(*(child.contribution for child in children)),
        children=tuple(children),
    )


def _input_node(result: InputResult) -> Node:
    def leaf(part: ComponentResult) -> Node:
        label = part.label or part.shared or part.distribution
        return Node(result.name, label, "component", result.source, part.percent, part.contribution)

    groups: dict[str | int, list[Node]] = defaultdict(list)
    for index, part in enumerate(result.components):
        groups[part.group or index].append(leaf(part))
    children = tuple(
        _joined(result.name, group, "group", leaves) if isinstance(group, str) else leaves[0]
        for group, leaves in groups.items()
    )
    return Node(
        result.name,
        result.label,
        "input",
        result.source,
        result.percent,
        result.contribution,
        children,
    )
