"""Calibration lines: fitted as instruments and textbooks do it, and read backwards."""

from labunc.metrology.calibration.detection import DetectionLimits
from labunc.metrology.calibration.fit import Band, Fit, FitSummary
from labunc.metrology.calibration.fitting import MODELS, fit_line
from labunc.metrology.calibration.noise import Noise
from labunc.metrology.calibration.prediction import Calibration, Prediction, net_signal
from labunc.metrology.calibration.weights import RULES

__all__ = [
    "MODELS",
    "RULES",
    "Band",
    "Calibration",
    "DetectionLimits",
    "Fit",
    "FitSummary",
    "Noise",
    "Prediction",
    "fit_line",
    "net_signal",
]
