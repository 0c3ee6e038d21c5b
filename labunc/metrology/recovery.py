"""Recovery from a spike or a reference material, and what a method does about it."""

from dataclasses import dataclass, replace
from math import hypot, inf, sqrt

from labunc.errors import Invalid
from labunc.metrology.document import Component, Recovery
from labunc.metrology.stored_labels import MATERIAL_RESULTS, SPIKED_RESULTS, STATED_RECOVERY
from labunc.metrology.type_a import Estimate, Readings, mean, mean_of, satterthwaite
from labunc.metrology.type_a import standard_deviation as sd


@dataclass(frozen=True)
class MeasuredRecovery:
    """R, with independent components that are relative to it.

    Each holds its stored key in `shared`, before which `treat` puts the study.
    """

    value: float
    components: tuple[Component, ...]

    @property
    def u_rel(self) -> float:
        return hypot(*(part.u() for part in self.components))

    @property
    def u(self) -> float:
        return self.value * self.u_rel

    @property
    def dof(self) -> float:
        return satterthwaite((part.u() ** 2, part.dof or inf) for part in self.components)

    def times(self, factor: Estimate, key: str, label: str = "") -> "MeasuredRecovery":
        """Multiply by a factor, for the matrix or the spike's behaviour: R = R_m·R_s·R_rep."""
        part = _relative(key, factor.u_rel, factor.dof, label)
        return MeasuredRecovery(self.value * factor.value, (*self.components, part))


@dataclass(frozen=True)
class Treated:
    """What an Input takes: its value, its components, and the recovery that findings judge."""

    value: float
    components: tuple[Component, ...]
    recovery: Recovery


def by_spike(
    spiked: Readings,
    native: Readings,
    added: float,
    u_rel_added: float = 0.0,
    *,
    as_in_study: bool = False,
) -> MeasuredRecovery:
    """R = (c̄_spiked − c̄_native)/c_added.

    u(R)/R = √((s²_spiked/n + s²_native/n_native)/(c̄_spiked − c̄_native)² + u_rel(c_added)²). The
    heroin study leaves out n_native. A single native result is taken to scatter as the spiked do.
    """
    with_spike = mean_of(spiked)
    found = with_spike.value - mean(native)
    if added <= 0 or found <= 0:
        raise Invalid(
            f"The spike added {added:g} and raised the result by {found:g}; both must be above "
            "zero. Check that spiked and native results are not swapped."
        )
    if len(native) > 1:
        u_native = sd(native) if as_in_study else mean_of(native).u
        scatter = [
            _relative(SPIKED_RESULTS, with_spike.u / found, with_spike.dof),
            _relative("native results", u_native / found, len(native) - 1),
        ]
    else:
        u = sd(spiked) * sqrt(1 / len(spiked) + 1)
        scatter = [_relative("spiked and native results", u / found, with_spike.dof)]
    return MeasuredRecovery(found / added, (*scatter, _relative("amount added", u_rel_added)))


def by_reference_material(
    results: Readings, certified: float, u_certified: float
) -> MeasuredRecovery:
    """R = c̄/c_cert, with u(R)/R = √(s²/(n·c̄²) + u_rel(c_cert)²)."""
    found = mean_of(results)
    if certified <= 0 or found.value <= 0:
        raise Invalid(
            f"The reference material is certified at {certified:g} and was found at "
            f"{found.value:g}; both must be above zero. Choose a material that holds the analyte."
        )
    return MeasuredRecovery(
        found.value / certified,
        (
            _relative(MATERIAL_RESULTS, found.u_rel, found.dof),
            _relative("certified value", u_certified / certified),
        ),
    )


def stated(value: float, u_rel: float, dof: float | None = None) -> MeasuredRecovery:
    if value <= 0:
        raise Invalid("A recovery is above zero: 93 % is 0.93.")
    return MeasuredRecovery(value, (_relative(STATED_RECOVERY, u_rel, dof),))


def treat(
    measured: MeasuredRecovery,
    treatment: str = "none",
    reason: str = "",
    *,
    as_factor: bool = False,
    origin: str = "",
) -> Treated:
    """The symbol R that the equation divides by, or with `as_factor` the 1/R it multiplies by.

    Only "correct" moves the value from 1. "enlarge" adds the whole of the correction that was not
    made as a standard uncertainty. `origin` identifies the study, which all its samples share.
    """
    recovery = Recovery(measured.value, measured.u, measured.dof, treatment, reason)
    power = -1 if as_factor else 1
    parts = list(measured.components)
    if treatment == "enlarge":
        parts.append(_relative("uncorrected bias", abs(1 / measured.value - 1)))
    components = tuple(
        replace(part, sensitivity=power, shared=f"{origin}: {part.shared}" if origin else None)
        for part in parts
        if part.width
    )
    return Treated(measured.value**power if treatment == "correct" else 1.0, components, recovery)


def _relative(key: str, u_rel: float, dof: float | None = None, label: str = "") -> Component:
    """A relative component. `key` is stored and must never change: to reword, give a `label`."""
    return Component(label=label or key, shared=key, standard=u_rel, dof=dof, relative=True)
