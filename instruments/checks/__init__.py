"""Checks of balances and glassware between calibrations."""
