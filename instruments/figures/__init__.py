"""A certificate's figures: one frozen dataclass for each kind of item."""

from instruments.figures.analyser import AnalyserFigures
from instruments.figures.balance import BalanceFigures
from instruments.figures.glassware import GlasswareFigures
from instruments.figures.reference_material import ReferenceMaterialFigures

AnyFigures = GlasswareFigures | BalanceFigures | ReferenceMaterialFigures | AnalyserFigures

FIGURES: dict[str, type[AnyFigures]] = {
    "glassware": GlasswareFigures,
    "balance": BalanceFigures,
    "reference_material": ReferenceMaterialFigures,
    "analyser": AnalyserFigures,
}
