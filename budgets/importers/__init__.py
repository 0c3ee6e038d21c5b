"""Understands instruments' exports. Free of Django, so `labunc read-run` needs no database."""

from budgets.importers.export import Analyte, Export, Kind, Reading, Skipped, Solution
from budgets.importers.recognition import UnknownLayout, read_export

__all__ = [
    "Analyte",
    "Export",
    "Kind",
    "Reading",
    "Skipped",
    "Solution",
    "UnknownLayout",
    "read_export",
]
