"""An item under one certificate, and its uncertainty for one use.

The formulas are in labunc.metrology.type_b. This module chooses among them and labels the result.
"""

from dataclasses import dataclass
from math import ceil, isclose
from typing import TypeVar

from instruments.errors import RegisterProblem
from instruments.figures import (
    AnalyserFigures,
    AnyFigures,
    BalanceFigures,
    GlasswareFigures,
    ReferenceMaterialFigures,
)
from instruments.models import Certificate, Item
from labunc.metrology import type_b
from labunc.metrology.document import Component, Evidence
from labunc.metrology.stored_labels import STATED

MG_PER_G = 1000
DENSITY_HALF_RANGE = 2.0  # kelvin
STRETCHES = 20  # of a burette's scale; its bore changes too little within one to err otherwise

OneKind = TypeVar("OneKind", bound=AnyFigures)


@dataclass(frozen=True)
class CertifiedQuantity:
    """A figure from the register. Its components are absolute, in its unit."""

    value: float
    unit: str
    components: tuple[Component, ...]
    evidence: tuple[Evidence, ...]

    @property
    def u(self) -> float:
        return type_b.combined(self.components)

    @property
    def u_percent(self) -> float:
        return 100 * self.u / self.value


@dataclass(frozen=True)
class Certified:
    item: Item
    certificate: Certificate
    figures: AnyFigures
    evidence: tuple[Evidence, ...]

    @classmethod
    def by(cls, certificate: Certificate) -> "Certified":
        item = certificate.item
        evidence = [
            Evidence(
                kind="certificate",
                text=f"{item.code}, {item.name}" + (f" ({item.serial})" if item.serial else ""),
                ref=f"certificate:{certificate.pk or certificate.supersedes_id}",
                issuer=certificate.issuer,
                number=certificate.number,
                valid_from=certificate.valid_from,
                valid_until=certificate.valid_until,
                sha256=certificate.scan.sha256 if certificate.scan else "",
            )
        ]
        if item.simulated:
            evidence.append(Evidence("simulated", f"The figures of {item.code} are simulated."))
        return cls(item, certificate, certificate.read_figures(), tuple(evidence))

    @property
    def origin(self) -> str:
        """The key of its systematic effects. A set has none: each use may take another piece.

        It is a stored key, part of `shared` in documents, so its text must never change.
        """
        if self.item.is_set:
            return ""
        number = f"{self.certificate.number} " if self.certificate.number else ""
        return f"{self.item.code}, certificate {number}of {self.certificate.valid_from}"

    def volume(
        self,
        volume_mL: float | None = None,
        temperature_half_range: float = type_b.TEMPERATURE_HALF_RANGE,
        expansion: float = type_b.WATER_EXPANSION,
        *,
        by_mark: bool = False,
        titre_of: str = "",
    ) -> CertifiedQuantity:
        """The nominal volume, or a smaller one that the item delivers.

        `by_mark` gives each smaller volume an error of its own. `titre_of` names a titration that
        is repeated, whose titres on one stretch of a burette's scale keep one error.
        """
        figures = self._figures(GlasswareFigures, "a volume")
        nominal, mark = figures.volume_mL, ""
        if volume_mL is None or isclose(volume_mL, nominal):
            volume_mL = figures.calibrated_mL or nominal
        elif figures.type == "flask":
            raise RegisterProblem(
                f"{self.item.code} is a flask with one mark, at {nominal:g} mL, so it cannot "
                f"measure {volume_mL:g} mL. Check the volume, or choose another flask."
            )
        else:
            self._check_within(volume_mL, nominal, "mL")
            mark = f"at {volume_mL:g} mL"  # stored in `shared`, as the next is
            if titre_of and figures.type == "burette":
                mark = f"{titre_of} in stretch {ceil(STRETCHES * volume_mL / nominal)}"
        components = type_b.volume(
            volume_mL,
            tolerance=figures.tolerance_mL,
            distribution=figures.distribution,
            expanded=figures.expanded_mL,
            k=figures.k,
            repeatability=figures.repeatability_mL,
            fillings=figures.fillings,
            temperature_half_range=temperature_half_range,
            expansion=expansion,
            group=self.item.code,
            origin=self.origin,
            mark=mark if by_mark else "",
        )
        return CertifiedQuantity(volume_mL, "mL", components, self.evidence)

    def weighing(
        self,
        mass_g: float,
        by_difference: bool = True,
        temperature_half_range: float = type_b.TEMPERATURE_HALF_RANGE,
        tare_g: float = 0.0,
        day: str = "",
    ) -> CertifiedQuantity:
        """A weighed mass. `tare_g`, the vessel, counts towards the capacity and the row by load.

        Weighings that name one `day` share the balance's calibration or drift. U = a + b·R holds
        for a net reading, which is a difference already: only a vessel's mass adds a reading.
        """
        figures, code = self._figures(BalanceFigures, "a mass"), self.item.code
        self._check_within(mass_g, figures.capacity_g, "g")
        self._check_within(mass_g + tare_g, figures.greatest_load_g, "g")
        if line := figures.line:
            components = type_b.weighing_by_line(
                mass_g,
                a=line.a,
                b=line.b,
                k=line.k,
                tare=tare_g if by_difference else 0.0,
                group=code,
                origin=self.origin,
                day=day,
            )
        elif figures.loads:
            table = [(load.below_g, load.u_mg / MG_PER_G) for load in figures.loads]
            components = type_b.weighing_by_load(
                mass_g, table, by_difference=by_difference, tare=tare_g, group=code
            )
        elif figures.checks:
            checks = [
                type_b.CheckWeighing(
                    c.weight_g, c.u_weight_mg / MG_PER_G, c.mean_g, c.s_mg / MG_PER_G, c.n
                )
                for c in figures.checks
            ]
            components = type_b.weighing_by_checks(
                mass_g, checks, by_difference=by_difference, group=code, origin=self.origin, day=day
            )
        else:
            components = type_b.weighing(
                mass_g,
                repeatability=(figures.repeatability_mg or 0) / MG_PER_G,
                weighings=figures.weighings,
                linearity=(figures.linearity_mg or 0) / MG_PER_G,
                drift=(figures.drift_mg or 0) / MG_PER_G,
                temperature_coefficient=figures.temperature_per_K,
                temperature_half_range=temperature_half_range,
                by_difference=by_difference,
                group=code,
                origin=self.origin,
                day=day,
            )
        return CertifiedQuantity(mass_g, "g", components, self.evidence)

    def certified_value(self, analyte: str) -> CertifiedQuantity:
        figures = self._figures(ReferenceMaterialFigures, "a certified value")
        stated = figures.value_for(analyte)
        if stated is None:
            raise RegisterProblem(
                f"{self.item.code} has no certified value for {analyte or 'an unnamed analyte'}, "
                f"only for {', '.join(value.analyte for value in figures.values)}. "
                "Add it to the certificate, or choose another material."
            )
        # One figure for any analyte still describes a separate quantity for each of them.
        name = stated.analyte or analyte.strip()
        components = type_b.certified_value(
            stated.plus_minus,
            k=stated.k,
            probability=stated.confidence_percent and stated.confidence_percent / 100,
            dof=stated.dof,
            group=self.item.code,
            origin=f"{self.origin}, {name}" if name else self.origin,
        )
        return CertifiedQuantity(stated.value, stated.unit, components, self.evidence)

    def density(self, temperature_half_range: float = DENSITY_HALF_RANGE) -> CertifiedQuantity:
        figures = self._figures(ReferenceMaterialFigures, "a density")
        if not (figures.density_g_per_mL and figures.u_density_g_per_mL):
            raise RegisterProblem(
                f"The certificate of {self.item.code} gives no density. Add it there."
            )
        components = type_b.density(
            figures.density_g_per_mL,
            u_measurement=figures.u_density_g_per_mL,
            temperature_half_range=temperature_half_range,
            group=self.item.code,
            origin=self.origin,
        )
        return CertifiedQuantity(figures.density_g_per_mL, "g/mL", components, self.evidence)

    def instrument_factor(self) -> CertifiedQuantity:
        """A factor of 1 with the analyser's stated uncertainty."""
        figures = self._figures(AnalyserFigures, "an instrument's uncertainty")
        if not figures.u_percent:
            raise RegisterProblem(
                f"The certificate of {self.item.code} states no uncertainty. Add it."
            )
        stated = Component(standard=figures.u_percent / 100, label=STATED, group=self.item.code)
        return CertifiedQuantity(1.0, "", (stated,), self.evidence)

    def _figures(self, kind: type[OneKind], wanted: str) -> OneKind:
        if not isinstance(self.figures, kind):
            raise RegisterProblem(f"{self.item.code} cannot give {wanted}. Choose another item.")
        return self.figures

    def _check_within(self, amount: float, most: float, unit: str) -> None:
        if not amount > 0:
            raise RegisterProblem(
                f"{amount:g} {unit} cannot be measured: it must be greater than zero."
            )
        if amount > most:
            raise RegisterProblem(
                f"{amount:g} {unit} is beyond {self.item.code}, whose figures reach {most:g} "
                f"{unit}. Check the figure and its unit, or choose another item."
            )
