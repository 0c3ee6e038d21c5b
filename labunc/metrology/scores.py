"""A result against a reference value: proficiency scores, and the test of a certified value."""

from dataclasses import dataclass
from math import hypot, sqrt

ROBUST_MEAN = 1.25  # how much more a robust mean scatters than the arithmetic one


def z_score(difference: float, sigma_pt: float) -> float:
    """The difference in standard deviations for proficiency assessment (ISO 13528, 9.4)."""
    return difference / sigma_pt


def z_prime_score(difference: float, sigma_pt: float, u_assigned: float) -> float:
    """z, allowing for the uncertainty of the assigned value (ISO 13528, 9.5)."""
    return difference / hypot(sigma_pt, u_assigned)


def zeta_score(difference: float, u: float, u_assigned: float) -> float:
    """The difference in its own standard uncertainties (ISO 13528, 9.6)."""
    return difference / hypot(u, u_assigned)


def en_score(difference: float, U: float, U_assigned: float) -> float:
    """The difference in its own expanded uncertainties (ISO 13528, 9.7)."""
    return difference / hypot(U, U_assigned)


def u_of_consensus(s: float, laboratories: float) -> float:
    """The standard uncertainty of a value assigned as a robust mean (ISO 13528, 7.7)."""
    return ROBUST_MEAN * s / sqrt(laboratories)


@dataclass(frozen=True)
class CertifiedComparison:
    """A mean less a certified value, with the standard uncertainty of that difference."""

    difference: float
    u: float

    @property
    def significant(self) -> bool:
        return abs(self.difference) > 2 * self.u


def against_certified(
    mean: float, s: float, n: float, certified: float, u_certified: float
) -> CertifiedComparison:
    """Compare the mean of n results with a certified value (ERM application note 1)."""
    return CertifiedComparison(mean - certified, hypot(s / sqrt(n), u_certified))
