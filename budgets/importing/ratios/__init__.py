"""Plans the import of an isotope dilution run, whose figures are entries and not calibrations."""
