"""Propagation of distributions by Monte Carlo (JCGM 101)."""

from labunc.metrology.monte_carlo.simulation import simulate
from labunc.metrology.monte_carlo.trials import MAX_TRIALS, MIN_TRIALS

__all__ = ["MAX_TRIALS", "MIN_TRIALS", "simulate"]
