"""Dilutions made with the register's pipettes and flasks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import floor, isclose, log10, prod
from typing import Any

from instruments.certified import CertifiedQuantity
from instruments.figures import GlasswareFigures
from instruments.kinds import ItemKind
from instruments.register import Register
from labunc.errors import Invalid
from labunc.metrology import type_b
from labunc.metrology.document import Component, Evidence
from labunc.metrology.statement import figure


@dataclass(frozen=True)
class Volume:
    """A pipette's or a flask's part in one step. `power` is -1 for the pipette."""

    step: str
    power: int
    nominal: float
    measured: CertifiedQuantity


@dataclass(frozen=True)
class Chain:
    """A product of volumes. Its components are absolute, and signed by how each volume enters."""

    factor: float = 1.0
    components: tuple[Component, ...] = ()
    evidence: tuple[Evidence, ...] = ()
    volumes: tuple[Volume, ...] = ()

    def times(self, volume: Volume, *evidence: Evidence) -> "Chain":
        measured = volume.measured
        factor = self.factor * measured.value**volume.power
        return Chain(
            factor,
            (
                *type_b.carried(self.components, self.factor, factor),
                *type_b.carried(measured.components, measured.value, factor, volume.power),
            ),
            (*self.evidence, *measured.evidence, *evidence),
            (*self.volumes, volume),
        )

    @property
    def nominal(self) -> float:
        """The factor if every item held what its name says."""
        return prod(volume.nominal**volume.power for volume in self.volumes)

    def gives(self, factor: float) -> bool:
        """Whether `factor` is the nominal or calibrated one, to its digits and at least three."""
        decimals = len(f"{factor:.9f}".rstrip("0").partition(".")[2])
        decimals = max(decimals, 2 - floor(log10(factor)))
        return any(
            abs(own - factor) <= 0.5001 / 10**decimals for own in (self.nominal, self.factor)
        )

    def is_near(self, factor: float) -> bool:
        return isclose(self.factor, factor, rel_tol=0.01)

    def scaled_to(self, factor: float) -> "Chain":
        """Another factor, with this chain's relative uncertainty."""
        note = (
            f"The factor {figure(factor)} is taken as it was entered, with the relative "
            f"uncertainty of the listed dilution by {figure(self.factor)}."
        )
        components = type_b.carried(self.components, self.factor, factor)
        return Chain(factor, components, (*self.evidence, Evidence("note", note)))


@dataclass(frozen=True)
class Volumes:
    """The register's glassware, used over this range of temperature with this liquid."""

    register: Register
    temperature: float
    expansion: float
    by_mark: bool = True  # False gives an item one error for all its marks, as the studies do

    def measured_out(
        self, code: str, volume_mL: float | None = None, titre_of: str = ""
    ) -> CertifiedQuantity:
        return self.register.certified(code, ItemKind.GLASSWARE).volume(
            volume_mL,
            temperature_half_range=self.temperature,
            expansion=self.expansion,
            by_mark=self.by_mark,
            titre_of=titre_of,
        )

    def dilutions(self, rows: Sequence[Mapping[str, Any]]) -> dict[str, Chain]:
        """Each row's dilution from the first solution. A serial step inherits its parent's."""
        chains: dict[str, Chain] = {}
        for row in rows:
            name, parent = row["name"], row.get("parent", "")
            if name.casefold() in chains:
                raise Invalid(f'"{name}" is listed twice. Give each solution its own name.')
            if parent and parent.casefold() not in chains:
                raise Invalid(f'"{name}" is made from "{parent}", which is not an earlier row.')
            chain = chains.get(parent.casefold(), Chain())
            if ("pipette" in row) != ("flask" in row):
                raise Invalid(f'"{name}" needs both its pipette and its flask.')
            if "pipette" in row:
                aliquot = self._volume(name, -1, row["pipette"], row.get("aliquot"))
                flask = self._volume(name, 1, row["flask"])
                taken, made = (figure(one.measured.value) for one in (aliquot, flask))
                working = Evidence("working", f"{name}: {taken} mL made up to {made} mL")
                chain = chain.times(aliquot).times(flask, working)
            chains[name.casefold()] = chain
        return chains

    def _volume(self, step: str, power: int, code: str, volume_mL: float | None = None) -> Volume:
        measured = self.measured_out(code, volume_mL)
        figures = self.register.certified(code, ItemKind.GLASSWARE).figures
        assert isinstance(figures, GlasswareFigures)
        return Volume(step, power, volume_mL or figures.volume_mL, measured)
