"""Parses instruments' export files, without Django. `budgets.importing` puts them into a run."""

from budgets.importers.export import Analyte, Export, Kind, Purpose, Reading, Skipped, Solution
from budgets.importers.recognition import UnknownLayout, read_export

__all__ = [
    "Analyte",
    "Export",
    "Kind",
    "Purpose",
    "Reading",
    "Skipped",
    "Solution",
    "UnknownLayout",
    "read_export",
]
