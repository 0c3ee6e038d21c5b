"""An item's uncertainty written out step by step, for its page."""

from collections.abc import Mapping
from dataclasses import dataclass

from instruments.certified import DENSITY_HALF_RANGE, MG_PER_G, Certified, CertifiedQuantity
from instruments.figures import BalanceFigures, ReferenceMaterialFigures
from labunc.metrology import evaluate
from labunc.metrology.document import Component, Document, Input
from labunc.metrology.statement import figure
from labunc.metrology.type_b import BIAS, PROPORTIONAL, TEMPERATURE

USUAL_MASS_G = 1.0
ROOTS = {"rectangular": "√3", "triangular": "√6", "arcsine": "√2"}


@dataclass(frozen=True)
class Step:
    label: str
    derivation: str  # how the figure came about, where it is not read from the certificate
    width: float
    distribution: str
    divisor: str
    u: float
    dof: float
    percent: float
    shared: bool


@dataclass(frozen=True)
class UncertaintySteps:
    worked: CertifiedQuantity
    unit: str  # of the steps and of u; a balance's are in mg
    steps: tuple[Step, ...]
    u: float
    dof: float


def usual_mass(balance: BalanceFigures) -> float:
    return min(USUAL_MASS_G, balance.greatest_load_g)


def volume_working(
    certified: Certified, volume: float, half_range: float, expansion: float
) -> UncertaintySteps:
    worked = certified.volume(volume, half_range, expansion)
    warming = f"{figure(worked.value)} mL × {figure(expansion)} /K × {figure(half_range)} K"
    return _working(worked, "mL", 1, {TEMPERATURE: warming})


def weighing_working(
    certified: Certified, mass: float, by_difference: bool, half_range: float
) -> UncertaintySteps:
    worked = certified.weighing(mass, by_difference, half_range)
    assert isinstance(certified.figures, BalanceFigures)
    coefficient = figure(certified.figures.temperature_per_K)
    derivations = {
        TEMPERATURE: f"{figure(mass)} g × {coefficient} /K × {figure(half_range)} K",
        BIAS: "mean reading − certified weight",
    }
    if line := certified.figures.line:
        derivations |= {part.label: "√(U² − (b·R)²), the rest of U" for part in worked.components}
        derivations[PROPORTIONAL] = (
            f"b·R = {figure(line.b)} × {figure(mass)} g; common to the weighings of one day"
        )
    return _working(worked, "mg", MG_PER_G, derivations)


def value_workings(certified: Certified) -> list[tuple[str, UncertaintySteps]]:
    """Write out the uncertainty of each certified value, by its analyte."""
    assert isinstance(certified.figures, ReferenceMaterialFigures)
    return [
        (value.analyte, _working(certified.certified_value(value.analyte), value.unit, 1, {}))
        for value in certified.figures.values
    ]


def density_working(certified: Certified) -> UncertaintySteps:
    spread = f"density × expansion of water × {figure(DENSITY_HALF_RANGE)} K"
    return _working(certified.density(), "g/mL", 1, {TEMPERATURE: spread})


def _working(
    worked: CertifiedQuantity, unit: str, scale: float, derivations: Mapping[str, str]
) -> UncertaintySteps:
    """Combine the steps by the engine, so that the page shows what a budget would hold."""
    quantity = Input(name="x", value=worked.value, components=worked.components)
    result = evaluate(Document(equation="y = x", inputs=(quantity,)))
    steps = tuple(
        Step(
            label=part.label,
            derivation=derivations.get(part.label, ""),
            width=part.width * scale,
            distribution=part.distribution,
            divisor=_divisor(stated),
            u=part.u * scale,
            dof=part.dof,
            percent=part.percent,
            shared=bool(part.shared),
        )
        for stated, part in zip(worked.components, result.inputs[0].components, strict=True)
    )
    return UncertaintySteps(worked, unit, steps, result.u * scale, result.dof)


def _divisor(component: Component) -> str:
    text = ROOTS.get(component.distribution) or figure(component.divisor, 4)
    if component.probability:
        return f"{text} (for {figure(100 * component.probability)} %)"
    return f"k = {text}" if component.k else text
