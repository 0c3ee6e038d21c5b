"""What the fishbone shows of a tree: every bone, and as many twigs as stay readable."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from budgets.charts.colours import NEUTRAL, input_colours
from labunc.metrology.results import Node
from labunc.metrology.statement import percent
from labunc.web.symbols import Symbol, split_symbol

EXACT = "exact"
LONGEST_SYMBOL = 14
MINOR = 2.0  # a bone with a smaller share must not set the height of the whole diagram


class Room(NamedTuple):
    twigs: int  # on one bone, at all levels together
    siblings: int


ROOM, MINOR_ROOM = Room(14, 11), Room(9, 5)


@dataclass(frozen=True)
class Twig:
    label: str
    depth: int  # 0 grows on the bone itself
    colour: str
    percent: float | None
    share: str
    forks: bool = False
    symbol: Symbol | None = None  # stands in for the label of a quantity that has none


@dataclass(frozen=True)
class Bone:
    name: str
    label: str
    colour: str
    percent: float | None
    share: str
    twigs: tuple[Twig, ...]

    @property
    def symbol(self) -> Symbol:
        return short_symbol(self.name)

    @property
    def exact(self) -> bool:
        return self.share == EXACT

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

    def share(node: Node) -> tuple[float | None, str]:
        if not shares:
            return None, ""
        uncertain = any(below.kind == "component" for below in node.walk())
        return node.percent, percent(node.percent) if uncertain else EXACT

    def twigs(node: Node, depth: int, opened: set[int], room: Room) -> Iterator[Twig]:
        shown, hidden = _split(node, room)
        for child in shown:
            forks = id(child) in opened
            symbol = None if _label(child) else short_symbol(child.name)
            label = symbol.base + symbol.subscript if symbol else child.label
            yield Twig(label, depth, _colour(child, colours), *share(child), forks, symbol)
            if forks:
                yield from twigs(child, depth + 1, opened, room)
        if hidden:
            rest = replace(node, percent=sum(n.percent for n in hidden), children=tuple(hidden))
            yield Twig(f"{len(hidden)} more", depth, NEUTRAL, *share(rest))

    def bone(node: Node) -> Bone:
        room = MINOR_ROOM if shares and node.percent < MINOR else ROOM
        grown = tuple(twigs(node, 0, _opened(node, room), room))
        return Bone(node.name, _label(node), _colour(node, colours), *share(node), grown)

    return [bone(node) for node in tree.children]


def _label(node: Node) -> str:
    return "" if node.label == node.name and node.kind in ("input", "branch") else node.label


def _colour(node: Node, colours: Mapping[str, str]) -> str:
    """A node's colour. A line of the equation takes that of its largest input."""
    if node.kind != "branch":
        return colours.get(node.name, NEUTRAL)
    inputs = [below for below in node.walk() if below.kind == "input"]
    return colours[max(inputs, key=lambda n: n.percent).name] if inputs else NEUTRAL


def _opened(bone: Node, room: Room) -> set[int]:
    """The ids of the nodes whose twigs are drawn: level by level, the largest shares first.

    The largest limb always opens, so that a crowded bone still shows what lies behind it.
    """
    opened: set[int] = set()
    rows = 0
    level = [bone]
    while level:
        below = []
        for node in sorted(level, key=lambda n: -n.percent):
            shown, hidden = _split(node, room)
            needed = len(shown) + bool(hidden)
            if len(opened) < 2 or rows + needed <= room.twigs:
                opened.add(id(node))
                rows += needed
                below += [child for child in shown if child.children]
        level = below
    return opened


def _split(node: Node, room: Room) -> tuple[list[Node], list[Node]]:
    """The children that get a twig of their own, in their own order, and the smaller rest."""
    # "1 more" would take the row that the twig itself needs.
    if len(node.children) <= room.siblings + 1:
        return list(node.children), []
    ranked = sorted(node.children, key=lambda n: -n.percent)
    kept = {id(child) for child in ranked[: room.siblings]}
    return [child for child in node.children if id(child) in kept], ranked[room.siblings :]
