"""Units as laboratories type them: read by our own normaliser, converted by pint."""

from labunc.metrology.units.factors import conversion, convert
from labunc.metrology.units.spelling import parse_unit
from labunc.metrology.units.unit import ONE, Unit

__all__ = ["ONE", "Unit", "conversion", "convert", "parse_unit"]
