"""Uncertainty budgets for every result, computed from the laboratory's records."""

__version__ = "1.1.0"
