"""One colour per source, the same in the tree, the bars, the tables and the PDF.

So many colours cannot all be told apart by every reader, so the kinds that meet in one method
are the ones kept apart for the three common colour deficiencies. Every mark also has a label.
"""

from collections import defaultdict
from collections.abc import Iterable

INK = "#17232d"
MUTED = "#55636f"
RULE = "#dde2e6"
ACCENT = "#0b5c7a"
NEUTRAL = "#8794a0"  # covariance, exact inputs, and whatever else is no single source

SOURCE_COLOURS = {
    "weighing": "#3b3486",
    "volume": "#7fc4ea",
    "dilution": "#2a72c4",
    "density": "#a5dec8",
    "dry_mass": "#d8c24a",
    "certified_value": "#2b7a3b",
    "standards": "#3fa796",
    "calibration": "#e8a020",
    "isotope_ratio": "#d55e00",
    "mass_bias": "#d98cb8",
    "spike_recovery": "#d4566b",
    "reference_recovery": "#c43d3d",
    "repeatability": "#8a2c62",
    "control_chart": "#a8479b",
    "analyser": "#5fb8c9",
    "anova": "#8c5a2b",
    "sampling": "#e3da8c",
    "duplicate_method": "#9c9a3c",
    "molar_mass": "#b9a6e0",
    "approved_result": "#6b4fa8",
    "total": "#22333b",
    "top_down": "#0f4f5c",
    "readings": "#5c8de8",
    "blank": "#a9b8a0",
    "determinations": "#0b5c7a",
    "stated": "#5b6570",
}

# For inputs of no particular kind, in an order that keeps neighbours far apart.
_SPARE = [
    SOURCE_COLOURS[kind]
    for kind in (
        "dilution", "calibration", "standards", "repeatability", "volume",
        "spike_recovery", "weighing", "sampling", "certified_value", "mass_bias",
    )
]  # fmt: skip

# Steps in lightness, which every reader sees, for the second and later inputs of one kind.
_STEPS_FROM_DARK = (0.0, 0.5, -0.4, 0.25, 0.72, -0.2, 0.38, -0.56)
_STEPS_FROM_LIGHT = (0.0, -0.34, 0.42, -0.55, -0.17, 0.62, 0.2, -0.45)


def input_colours(inputs: Iterable[tuple[str, str]]) -> dict[str, str]:
    """The colour of each input by name, from (name, source) pairs in any order."""
    names: dict[str, list[str]] = defaultdict(list)
    for name, source in sorted(dict(inputs).items()):
        names[source if source in SOURCE_COLOURS else ""].append(name)
    # Stated figures have nothing in common, so only one of them takes the grey.
    kindless = names.pop("", []) + names["stated"][1:]
    del names["stated"][1:]

    colours = {
        name: _shade(SOURCE_COLOURS[source], turn)
        for source, members in names.items()
        for turn, name in enumerate(members)
    }
    spare = [colour for colour in _SPARE if colour not in colours.values()] or _SPARE
    for index, name in enumerate(kindless):
        lap, place = divmod(index, len(spare))
        colours[name] = _shade(spare[place], lap)
    return colours


def _shade(colour: str, turn: int) -> str:
    steps = _STEPS_FROM_LIGHT if _luminance(colour) > 0.28 else _STEPS_FROM_DARK
    return tint(colour, steps[turn % len(steps)])


def tint(colour: str, step: float) -> str:
    """The colour, a fraction of the way to white, or to black for a negative step."""
    goal = 255 if step > 0 else 0
    channels = bytes.fromhex(colour[1:])
    return "#" + bytes(round(c + (goal - c) * abs(step)) for c in channels).hex()


def legible_on(colour: str) -> str:
    return INK if _luminance(colour) > 0.21 else "#fff"


def _luminance(colour: str) -> float:
    red, green, blue = ((channel / 255) ** 2.2 for channel in bytes.fromhex(colour[1:]))
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue
