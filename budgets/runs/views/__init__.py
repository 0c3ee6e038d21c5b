"""A run's pages: data, calibration, samples and results."""
