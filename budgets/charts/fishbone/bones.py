"""What the fishbone shows of a tree: every bone, and as many twigs as stay readable."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from heapq import heappop, heappush

from budgets.charts.colours import NEUTRAL, input_colours
from labunc.metrology.results import Node
from labunc.metrology.statement import percent
from labunc.web.symbols import Symbol, split_symbol

MOST_TWIGS = 14  # on one bone, at all levels together
MOST_SIBLINGS = 11
LONGEST_SYMBOL = 14


@dataclass(frozen=True)
class Twig:
    label: str
    depth: int  # 0 grows on the bone itself
    colour: str
    percent: float | None
    forks: bool

    @property
    def share(self) -> str:
        return "" if self.percent is None else percent(self.percent)


@dataclass(frozen=True)
class Bone:
    name: str
    label: str
    colour: str
    percent: float | None
    exact: bool
    twigs: tuple[Twig, ...]

    @property
    def symbol(self) -> Symbol:
        return short_symbol(self.name)

    @property
    def share(self) -> str:
        if self.percent is None:
            return ""
        return "exact" if self.exact else percent(self.percent)

    @property
    def description(self) -> str:
        return ", ".join(filter(None, [self.label, self.name, self.share]))


def short_symbol(name: str) -> Symbol:
    def cut(text: str) -> str:
        return text if len(text) <= LONGEST_SYMBOL else text[: LONGEST_SYMBOL - 1] + "…"

    symbol = split_symbol(name)
    return Symbol(cut(symbol.base), cut(symbol.subscript))


def bones_of(tree: Node, *, shares: bool) -> list[Bone]:
    colours = input_colours((n.name, n.source) for n in tree.walk() if n.kind == "input")
    return [
        Bone(
            name=node.name,
            label="" if node.label == node.name else node.label,
            colour=_colour(node, colours),
            percent=node.percent if shares else None,
            exact=shares and not any(n.kind == "component" for n in node.walk()),
            twigs=tuple(_twigs(node, 0, _opened(node), colours, shares)),
        )
        for node in tree.children
    ]


def _colour(node: Node, colours: Mapping[str, str]) -> str:
    """A line of the equation is no source; it takes the colour of its largest input."""
    if node.kind != "branch":
        return colours.get(node.name, NEUTRAL)
    inputs = [below for below in node.walk() if below.kind == "input"]
    return colours[max(inputs, key=lambda n: n.percent).name] if inputs else NEUTRAL


def _rows(node: Node) -> int:
    # "1 more" would take the row that the twig itself needs.
    return min(len(node.children), MOST_SIBLINGS + 1)


def _opened(bone: Node) -> set[int]:
    """The ids of the nodes whose twigs are drawn: level by level, the largest shares first.

    The largest limb always opens, so that a crowded bone still shows what lies behind it.
    """
    opened: set[int] = set()
    rows = 0
    waiting = [(0, 0.0, 0, bone)]
    order = 0
    while waiting:
        depth, _, _, node = heappop(waiting)
        if len(opened) > 1 and rows + _rows(node) > MOST_TWIGS:
            continue
        opened.add(id(node))
        rows += _rows(node)
        for child in _largest(node):
            if child.children:
                order += 1
                heappush(waiting, (depth + 1, -child.percent, order, child))
    return opened


def _largest(node: Node) -> list[Node]:
    """The children that get a twig of their own, in their own order."""
    if len(node.children) <= MOST_SIBLINGS + 1:
        return list(node.children)
    kept = {id(n) for n in sorted(node.children, key=lambda n: -n.percent)[:MOST_SIBLINGS]}
    return [child for child in node.children if id(child) in kept]


def _twigs(
    node: Node, depth: int, opened: set[int], colours: Mapping[str, str], shares: bool
) -> Iterator[Twig]:
    shown = _largest(node)
    for child in shown:
        forks = id(child) in opened
        share = child.percent if shares else None
        yield Twig(_label(child), depth, _colour(child, colours), share, forks)
        if forks:
            yield from _twigs(child, depth + 1, opened, colours, shares)
    if hidden := len(node.children) - len(shown):
        rest = sum(n.percent for n in node.children if not any(n is kept for kept in shown))
        yield Twig(f"{hidden} more", depth, NEUTRAL, rest if shares else None, forks=False)


def _label(node: Node) -> str:
    if node.kind in ("branch", "input") and node.label not in ("", node.name):
        return f"{node.label} ({node.name})"
    return node.label or node.name
