"""Estimators of y = a + b·x + c·x² that are linear in the signals: (a, b, c) = A·y."""

import numpy as np

from labunc.metrology.calibration.weights import FloatArray

POWERS = {"line": (0, 1), "origin": (1,), "blank": (0, 1), "quadratic": (0, 1, 2)}


def least_squares(x: FloatArray, weights: FloatArray, powers: tuple[int, ...]) -> FloatArray:
    """The matrix A of weighted least squares."""
    # Centring, scaling and QR keep the digits that the normal equations would lose.
    centre = float(np.average(x, weights=weights)) if 0 in powers else 0.0
    scale = float(np.abs(x - centre).max())
    root = np.sqrt(weights)
    q, r = np.linalg.qr(root[:, None] * ((x - centre) / scale)[:, None] ** powers)
    m = centre / scale
    unscaled = np.array([[1, -m, m**2], [0, 1 / scale, -2 * m / scale], [0, 0, scale**-2]])
    return unscaled[:, powers] @ np.linalg.solve(r, q.T * root)


def fixed_at_blank(x: FloatArray, weights: FloatArray) -> FloatArray:
    """The matrix A when a is the blanks' mean signal, and b = Σw·x·(y − a)/Σw·x²."""
    intercept = (x == 0) / np.count_nonzero(x == 0)
    slope = weights * x / np.sum(weights * x**2)
    return np.array([intercept, slope - slope.sum() * intercept, np.zeros_like(x)])


def residual_squares(
    x: FloatArray, y: FloatArray, weights: FloatArray, powers: tuple[int, ...]
) -> float:
    """Σw·e² about the least-squares curve; zero if that is only the arithmetic's rounding."""
    if 0 in powers:
        x = x - x.mean()
    a, b, c = least_squares(x, weights, powers) @ y
    squares = float(weights @ (y - (a + b * x + c * x**2)) ** 2)
    return squares if squares > 1e-24 * (weights @ y**2) else 0.0
