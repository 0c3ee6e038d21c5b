"""Where each bone goes. Labels get rows and columns of their own, so none can overlap another.

All bones on one side of a spine are parallel and equally long. Their twigs fill the strip
between neighbours, and their headings stand in a band beyond the tips.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise, takewhile
from math import ceil

from budgets.charts.fishbone.bones import Bone, Twig
from budgets.charts.fishbone.lettering import text_width, wrap

SLANT = 0.36  # a bone's run along the spine, for each unit away from it
TWIG_SIZE, TWIG_LINE, TWIG_GAP = 12.0, 16.0, 4.0
HEADING_SIZE, HEADING_LINE, HEADING_PADDING = 13.5, 18.0, 5.0
SUBSCRIPT_ROOM = 2.0
INDENT = 20.0
CLEARANCE = 10.0  # between a label and the bone that it belongs to
GAP = 16.0
SHORTEST_BONE = 62.0
OVERRUN = 1.15  # one spine, scaled down this little, reads better than two
LABEL_WIDTHS = (210.0, 165.0, 130.0, 105.0)


@dataclass(frozen=True)
class TwigRow:
    """A twig with its label broken into lines."""

    twig: Twig
    lines: list[str]
    share_width: float

    @property
    def height(self) -> float:
        gap = TWIG_GAP + (0 if self.twig.depth else 3) + (SUBSCRIPT_ROOM if self.twig.symbol else 0)
        return len(self.lines) * TWIG_LINE + gap

    @property
    def inset(self) -> float:
        """The distance from the bone to the twig's foot."""
        return self.twig.depth * INDENT

    @property
    def margin(self) -> float:
        """The distance from the twig's foot to its text, clear of the bone that leans over it."""
        return CLEARANCE + SLANT * len(self.lines) * TWIG_LINE

    @cached_property
    def length(self) -> float:
        label = max(text_width(line, TWIG_SIZE) for line in self.lines)
        return self.margin + self.share_width + label


@dataclass(frozen=True)
class Measured:
    bone: Bone
    heading: list[str]
    rows: list[TwigRow]

    @cached_property
    def heading_width(self) -> float:
        symbol = self.bone.symbol
        foot = f"{symbol.base}{symbol.subscript}    {self.bone.share}"
        return 20 + max(text_width(line, HEADING_SIZE) for line in [*self.heading, foot])

    @property
    def heading_height(self) -> float:
        return (len(self.heading) + 1) * HEADING_LINE + 2 * HEADING_PADDING

    @cached_property
    def twigs_width(self) -> float:
        return max((row.inset + row.length for row in self.rows), default=0.0)

    @cached_property
    def twigs_height(self) -> float:
        return sum(row.height for row in self.rows)


@dataclass(frozen=True)
class Side:
    """The bones above (direction −1) or below (+1) one spine."""

    bones: Sequence[Measured]
    direction: int
    shortest: float

    @cached_property
    def reach(self) -> float:
        """The distance from the spine to the tips."""
        return max([self.shortest, *(bone.twigs_height + 26 for bone in self.bones)])

    @property
    def height(self) -> float:
        return max((self.reach + bone.heading_height for bone in self.bones), default=0.0)

    @property
    def steps(self) -> list[float]:
        """The least distance from the left edge to the first root, and from each to the next."""
        if not self.bones:
            return []
        first = self.bones[0]
        return [
            SLANT * self.reach + max(first.twigs_width, first.heading_width / 2),
            *(
                GAP + max(b.twigs_width, (a.heading_width + b.heading_width) / 2)
                for a, b in pairwise(self.bones)
            ),
        ]

    @property
    def overhang(self) -> float:
        """The spine that must follow the last root, to pass that bone's heading."""
        beyond = [GAP + bone.heading_width / 2 - SLANT * self.reach for bone in self.bones[-1:]]
        # The lower side ends a little earlier, so that opposite bones do not meet head on.
        return max([30.0 if self.direction < 0 else 60.0, *beyond])

    @cached_property
    def width(self) -> float:
        return sum(self.steps) + self.overhang

    def roots(self, spine: float) -> list[float]:
        """Where the bones meet a spine of this length, with the spare room shared out."""
        spare = (spine - self.width) / max(len(self.bones), 2)
        return list(accumulate(step + spare for step in self.steps))


@dataclass(frozen=True)
class Spine:
    above: Side
    below: Side

    @property
    def width(self) -> float:
        return max(self.above.width, self.below.width)


def arrange(bones: Sequence[Bone], width: float) -> list[Spine]:
    """Place the bones on one spine if that can fit the width, else on several joined at the head.

    Shrinking one long spine to the page instead would make its labels too small to read.
    """
    measured = [[_measure(bone, label_width) for bone in bones] for label_width in LABEL_WIDTHS]
    cuts = [0, len(bones)]
    for count in range(1, ceil(len(bones) / 2) + 1):
        cuts = [ceil(len(bones) * part / count) for part in range(count + 1)]
        for choice in measured:
            tried = (_spine(choice[start:end], width) for start, end in pairwise(cuts))
            fitting = list(takewhile(lambda spine: spine.width <= width, tried))
            if len(fitting) == count:
                return fitting
        if count == 1 and (single := _spine(measured[-1], width)).width <= OVERRUN * width:
            return [single]
    return [_spine(measured[-1][start:end], width) for start, end in pairwise(cuts)]


def _measure(bone: Bone, label_width: float) -> Measured:
    share_width = max((text_width(twig.share, TWIG_SIZE) for twig in bone.twigs), default=0.0)
    return Measured(
        bone,
        heading=wrap(bone.label, HEADING_SIZE, label_width + 20, most_lines=3),
        rows=[
            TwigRow(
                twig,
                [twig.label]
                if twig.symbol
                else wrap(twig.label, TWIG_SIZE, label_width, 3) or ["–"],
                share_width + 5 if share_width else 0.0,
            )
            for twig in bone.twigs
        ],
    )


def _spine(bones: Sequence[Measured], width: float) -> Spine:
    """Put the long bones above a spine and the short ones below, each in the equation's order.

    Half go above, unless that is too wide and one fewer is narrower.
    """
    by_length = sorted(range(len(bones)), key=lambda index: -bones[index].twigs_height)

    def split(count: int) -> Spine:
        above = Side([bones[index] for index in sorted(by_length[:count])], -1, SHORTEST_BONE)
        # Stubs opposite long bones would look lopsided.
        shortest = max(SHORTEST_BONE, 0.42 * above.reach)
        return Spine(above, Side([bones[i] for i in sorted(by_length[count:])], 1, shortest))

    half = ceil(len(bones) / 2)
    return min(split(half), split(max(half - 1, 1)), key=lambda spine: max(spine.width, width))
