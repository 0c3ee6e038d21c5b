"""Runs: entering their data, calibration and samples, and listing their results."""
