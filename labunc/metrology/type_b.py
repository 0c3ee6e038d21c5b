"""Type B evaluations: volumes, weighings and certified figures as components (GUM 4.3).

Each function works in the unit that it is given. `group` names the item in the tree. `origin`
identifies its certificate, which makes a systematic effect one variable wherever it is used.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import hypot, sqrt

from labunc.errors import Invalid
from labunc.metrology.document import Component

Components = tuple[Component, ...]

WATER_EXPANSION = 2.1e-4  # per kelvin, near 20 °C
TEMPERATURE_HALF_RANGE = 4.0  # kelvin
TEMPERATURE, BIAS = "temperature", "bias"  # labels that an item's page explains
PROPORTIONAL = "proportional to the mass"


@dataclass(frozen=True)
class CheckWeighing:
    """Repeated readings of a certified weight: their mean, s and number, all in one unit."""

    weight: float
    u_weight: float
    mean: float
    s: float
    n: int | None = None


def volume(
    volume: float,
    *,
    tolerance: float | None = None,
    distribution: str = "triangular",
    expanded: float | None = None,
    k: float | None = None,
    repeatability: float | None = None,
    fillings: int | None = None,
    temperature_half_range: float = TEMPERATURE_HALF_RANGE,
    expansion: float = WATER_EXPANSION,
    group: str = "",
    origin: str = "",
    mark: str = "",
) -> Components:
    """Tolerance/√6 or U/k, the s of filling, and V·γ·ΔT/√3 (QUAM A1).

    The tolerance is the item's, also when it delivers less than its nominal volume. A graduated
    item errs differently at each `mark` (QUAM A3).
    """
    origin = f"{origin}, {mark}" if origin and mark else origin
    if expanded is not None:
        size = Component(label="calibration", expanded=expanded, k=k)
    else:
        size = Component(label="tolerance", distribution=distribution, half_width=tolerance)
    return _of(
        group,
        _shared(size, origin, key="tolerance" if expanded is None else "calibration"),
        _scatter("fill repeatability", repeatability, fillings),
        _rectangular(TEMPERATURE, abs(volume) * expansion * temperature_half_range),
    )


def weighing(
    mass: float,
    *,
    repeatability: float | None = None,
    weighings: int | None = None,
    linearity: float | None = None,
    drift: float | None = None,
    temperature_coefficient: float | None = None,
    temperature_half_range: float = TEMPERATURE_HALF_RANGE,
    by_difference: bool = True,
    group: str = "",
    origin: str = "",
    day: str = "",
) -> Components:
    """Repeatability and linearity for each reading; drift a/√3 and K·m·ΔT/√3 once (QUAM A1).

    The weighings of one `day` share their drift. Without a day, each has its own.
    """
    drifting = _rectangular("calibration or drift", drift)
    each_reading = [
        _ensemble(_scatter("repeatability", repeatability, weighings), origin or group),
        _rectangular("linearity", linearity),
    ]
    warming = (temperature_coefficient or 0) * abs(mass) * temperature_half_range
    return _of(
        group,
        *(part for effect in each_reading for part in _per_reading(effect, by_difference)),
        drifting and _shared(drifting, _on(origin, day), key="calibration or drift"),
        _rectangular(TEMPERATURE, warming),
    )


def weighing_by_load(
    mass: float,
    table: Sequence[tuple[float, float]],
    *,
    by_difference: bool = True,
    tare: float = 0.0,
    group: str = "",
) -> Components:
    """A weighing's u from rows of (load below which it holds, u).

    The last also holds at its load.
    """

    def at(load: float, label: str) -> Component:
        rows = sorted(table)
        if not rows or load > rows[-1][0]:
            raise Invalid(f"The balance's table does not reach a load of {load:g}. Extend it.")
        u = next((u for below, u in rows if load < below), rows[-1][1])
        return Component(label=label, standard=u)

    if not by_difference:
        return _of(group, at(mass, "weighing"))
    return _of(group, at(tare, "weighing, tare"), at(tare + mass, "weighing, gross"))


def weighing_by_checks(
    mass: float,
    checks: Sequence[CheckWeighing],
    *,
    by_difference: bool = True,
    group: str = "",
    origin: str = "",
    day: str = "",
) -> Components:
    """√(repeatability² + bias² + u(weights)²), from the lightest check that covers the mass.

    The weighings of one `day` share the bias of their check.
    """
    covering = [check for check in checks if check.weight >= mass]
    if not covering:
        raise Invalid(f"No check weight is as heavy as {mass:g}. Add a heavier check weighing.")
    check = min(covering, key=lambda check: check.weight)
    scatter = _ensemble(_scatter("repeatability", check.s, check.n), origin or group)
    weight = Component(label="check weight", standard=check.u_weight)
    bias = Component(label=BIAS, standard=abs(check.mean - check.weight))
    return _of(
        group,
        *_per_reading(scatter, by_difference),
        _shared(bias, _on(origin, day), key=f"bias at {check.weight:g}"),
        _shared(weight, origin and f"{origin}, {check.weight:g}", key="check weight"),
    )


def weighing_by_line(
    mass: float,
    *,
    a: float,
    b: float,
    k: float,
    tare: float = 0.0,
    group: str = "",
    origin: str = "",
    day: str = "",
) -> Components:
    """(a + b·R)/k, from a certificate's U = a + b·R for a net reading R (EURAMET cg-18).

    b·R is an error of the balance's sensitivity, which the weighings of one `day` share. The rest,
    √(U² − (b·R)²), is each reading's own. A `tare` is a vessel that is read by itself.
    """

    def own(reading: float, label: str) -> Component:
        return Component(label=label, expanded=sqrt(a * a + 2 * a * b * reading), k=k)

    readings = [own(mass, "reading")]
    if tare:
        readings = [own(tare, "reading, tare"), own(tare + mass, "reading, gross")]
    proportional = Component(label=PROPORTIONAL, expanded=b * mass, k=k)
    return _of(group, *readings, _shared(proportional, _on(origin, day), key="sensitivity"))


def minimum_weight(a: float, b: float, requirement: float, safety_factor: float = 1.0) -> float:
    """The least net reading at which safety_factor·(a + b·R)/R meets a relative `requirement`."""
    if requirement <= b * safety_factor:
        raise Invalid(
            f"No mass is weighed that well: with this safety factor, b alone makes "
            f"{100 * b * safety_factor:g} %. Ask for less, or use another balance."
        )
    return a * safety_factor / (requirement - b * safety_factor)


def certified_value(
    plus_minus: float,
    *,
    k: float | None = None,
    probability: float | None = None,
    dof: float | None = None,
    group: str = "",
    origin: str = "",
) -> Components:
    """U/k; an interval at a stated confidence; else a limit, a/√3 (GUM 4.3.3, 4.3.4, 4.3.7)."""
    if k is not None:
        stated = Component(expanded=plus_minus, k=k, dof=dof)
    elif probability is not None:
        distribution = "normal" if dof is None else "t"
        stated = Component(distribution, expanded=plus_minus, probability=probability, dof=dof)
    else:
        stated = Component("rectangular", half_width=plus_minus, dof=dof)
    return _of(
        group, _shared(replace(stated, label="certified value"), origin, key="certified value")
    )


def density(
    density: float,
    *,
    u_measurement: float,
    temperature_half_range: float = 2.0,
    expansion: float = WATER_EXPANSION,
    group: str = "",
    origin: str = "",
) -> Components:
    """The meter's or the certificate's u, and the spread over the room's range, ρ·γ·ΔT/√3."""
    return _of(
        group,
        _shared(Component(label="density", standard=u_measurement), origin, key="density"),
        _rectangular(TEMPERATURE, density * expansion * temperature_half_range),
    )


def dry_mass(
    dry: float, wet: float, dry_weighing: Components, wet_weighing: Components
) -> tuple[float, Components]:
    """W = dry/wet, with the components of both weighings carried into the ratio."""
    if not 0 < dry <= wet:
        raise Invalid(
            f"The dry mass ({dry:g}) must be above zero and no more than the wet mass ({wet:g}). "
            "Are they swapped?"
        )
    ratio = dry / wet
    return ratio, (
        *carried(dry_weighing, dry, ratio, group="dry weighing"),
        *carried(wet_weighing, wet, ratio, power=-1, group="wet weighing"),
    )


def carried(
    components: Components, value: float, product: float, power: float = 1, group: str = ""
) -> Components:
    """The components of one factor, as those of a product that holds it to this power."""
    if value == 0:
        raise Invalid("A factor of zero leaves nothing of the product. Check the figure.")
    slope = power * product / value
    return tuple(
        replace(
            part,
            sensitivity=part.sensitivity * slope * (abs(value / product) if part.relative else 1),
            group=group or part.group,
        )
        for part in components
    )


def combined(components: Sequence[Component], value: float = 1.0) -> float:
    """The standard uncertainty of components that are independent of each other."""
    return hypot(*(part.sensitivity * part.u(value) for part in components))


def _rectangular(label: str, half_width: float | None) -> Component | None:
    return Component("rectangular", half_width=half_width, label=label) if half_width else None


def _scatter(label: str, s: float | None, n: int | None) -> Component | None:
    if n is not None and n < 2:
        raise Invalid(f"The {label} needs at least two readings. Check their number.")
    return Component(standard=s, dof=n - 1 if n else None, label=label) if s else None


def _per_reading(effect: Component | None, by_difference: bool) -> list[Component | None]:
    if effect is None or not by_difference:
        return [effect]
    return [replace(effect, label=f"{effect.label}, {reading}") for reading in ("tare", "gross")]


def _shared(effect: Component, origin: str, *, key: str) -> Component:
    """Share an effect among all uses of a certificate. `key` is stored, and must never change."""
    return replace(effect, shared=f"{origin}: {key}") if origin else effect


def _on(origin: str, day: str) -> str:
    return f"{origin}, {day}" if origin and day else ""


def _ensemble(effect: Component | None, item: str) -> Component | None:
    """Mark readings that rest on one s, which gains no degrees of freedom by serving several."""
    if effect is None or effect.dof is None:
        return effect
    return replace(effect, ensemble=f"{item or 'balance'}: s = {effect.width:g}")


def _of(group: str, *effects: Component | None) -> Components:
    return tuple(replace(effect, group=group) for effect in effects if effect and effect.width)
