"""The Ishikawa diagram, as plain SVG that a browser and Typst draw alike.

`bones` chooses what is shown, `layout` finds its place, and `drawing` writes the SVG.
"""

from budgets.charts.fishbone.drawing import fishbone_svg
from budgets.charts.fishbone.outline import Outline, outline_tree

__all__ = ["Outline", "fishbone_svg", "outline_tree"]
