"""The small laboratory's measurement, written out in GTC as a second opinion."""

from math import sqrt

from GTC import type_a, ureal

from tests.budgets import LEVELS, SIGNALS


class Bench:
    """One calibration, one stock and one flask, for as many portions as are asked for."""

    def __init__(self, tolerance=0.06, stock=0.05 / 1.96, volume=50):
        self.line = type_a.line_fit(LEVELS, SIGNALS)
        self.stock = ureal(1, stock)
        self.flask = ureal(volume, tolerance / sqrt(6))

    def signal_at(self, concentration):
        a, b = self.line.a_b
        return a.x + b.x * concentration

    def w(self, mass=0.25, signals=(500.0,), linearity_mg=0.2):
        volume = self.flask + ureal(0, self.flask.x * 2.1e-4 * 4 / sqrt(3))
        weighed = ureal(mass, sqrt(2) * linearity_mg / 1000 / sqrt(3))
        return self.line.x_from_y(list(signals)) * self.stock * volume / 1000 / weighed

    def shared_part(self, mass, signal):
        """The same result, with only the errors that every portion has."""
        a, b = self.line.a_b
        return (signal - a) / b * self.stock * self.flask / 1000 / mass

    def mean(self, portions):
        """u² = Σuᵢ²/n + s²/n, of which the mean of the shared errors stays shared."""
        singles = [self.w(mass, [signal]) for mass, signal in portions]
        shared = sum(self.shared_part(*one) for one in portions) / len(portions)
        own = sum(w.v for w in singles) / len(singles) - shared.v
        return shared + ureal(0, sqrt(own)) + ureal(0, type_a.estimate([w.x for w in singles]).u)
