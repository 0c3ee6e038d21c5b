"""A certificate's standard uncertainty for one use of its item."""

from math import isfinite

from instruments import uncertainty_steps as steps
from instruments.certified import Certified
from instruments.figures import BalanceFigures, GlasswareFigures, ReferenceMaterialFigures
from instruments.models import Certificate
from labunc.errors import Invalid, within
from labunc.metrology import type_b

USUAL_REQUIREMENT = 0.1  # %, of a minimum weight


def steps_for_use(
    certificate: Certificate,
    *,
    temperature_half_range: float,
    expansion: float,
    by_difference: bool,
    volume_mL: float | None = None,
    mass_g: float | None = None,
) -> list[tuple[str, str, steps.UncertaintySteps]]:
    """List each quantity that the certificate gives, with its analyte if any, and its steps."""
    certified = Certified.by(certificate)
    figures, half_range = certified.figures, temperature_half_range
    if isinstance(figures, GlasswareFigures):
        volume = volume_mL or figures.volume_mL
        return [("volume", "", steps.volume_working(certified, volume, half_range, expansion))]
    if isinstance(figures, BalanceFigures):
        mass = mass_g or steps.usual_mass(figures)
        return [("mass", "", steps.weighing_working(certified, mass, by_difference, half_range))]
    if not isinstance(figures, ReferenceMaterialFigures):
        return []
    found = [("certified_value", *one) for one in steps.value_workings(certified)]
    if figures.density_g_per_mL:
        found.append(("density", "", steps.density_working(certified)))
    return found


def minimum_weight_g(
    certificate: Certificate, *, requirement_percent: float, safety_factor: float
) -> float:
    """The least net reading whose U, times the safety factor, is within so many per cent of it."""
    figures = certificate.read_figures()
    if not (isinstance(figures, BalanceFigures) and (line := figures.line)):
        raise Invalid(f"{certificate} does not give U = a + b·R, which a minimum weight needs.")
    with within("requirement_percent"):
        if not isfinite(requirement_percent * safety_factor):
            raise Invalid("Give the requirement and the safety factor as numbers.")
        least = type_b.minimum_weight(line.a, line.b, requirement_percent / 100, safety_factor)
        if least > figures.capacity_g:
            raise Invalid(
                f"That takes {least:.4g} g, and the balance weighs up to {figures.capacity_g:g} g. "
                "Ask for less, or use another balance."
            )
    return least
