"""A certificate's standard uncertainty for one use of its item."""

from instruments import uncertainty_steps as steps
from instruments.certified import Certified
from instruments.figures import BalanceFigures, GlasswareFigures, ReferenceMaterialFigures
from instruments.models import Certificate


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
