"""Fields and steps that the sources which use a balance or glassware have in common."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from math import isclose
from typing import Any

from budgets.domain.fields import Field, Kind, Level, Sign
from budgets.domain.sources.source_data import SourceData
from instruments.certified import CertifiedQuantity
from instruments.kinds import ItemKind
from labunc.errors import Invalid
from labunc.metrology import type_b
from labunc.metrology.document import Component, Evidence
from labunc.metrology.statement import figure

TEMPERATURE = Field(
    "temperature",
    "Temperature range ±",
    unit="K",
    default=type_b.TEMPERATURE_HALF_RANGE,
    sign=Sign.NOT_NEGATIVE,
    advanced=True,
)
EXPANSION = Field(
    "expansion",
    "Expansion of the liquid",
    unit="1/K",
    default=type_b.WATER_EXPANSION,
    sign=Sign.NOT_NEGATIVE,
    advanced=True,
    help="Water: 0.00021.",
)
BALANCE = Field("balance", "Balance", Kind.ITEM, Level.RUN, item_kind=ItemKind.BALANCE)
WEIGHED = Field(
    "weighed",
    "Weighed",
    Kind.CHOICE,
    default="difference",
    choices=(("difference", "By difference: tare and gross"), ("once", "In one reading")),
    advanced=True,
)
TARE = Field(
    "tare",
    "Mass of the vessel",
    unit="g",
    default=0.0,
    sign=Sign.NOT_NEGATIVE,
    advanced=True,
    help="Matters where the balance's uncertainty depends on the load.",
)


def glassware(name: str, label: str, **options: Any) -> Field:
    return Field(name, label, Kind.ITEM, item_kind=ItemKind.GLASSWARE, **options)


def millilitres(name: str, label: str, **options: Any) -> Field:
    return Field(name, label, unit="mL", sign=Sign.POSITIVE, **options)


ITEM_COLUMNS = (
    glassware("item", "Glassware", required=True),
    millilitres("volume", "Volume", help="Its nominal volume, if empty."),
)
STEP_COLUMNS = (
    Field("name", "Solution", Kind.TEXT, required=True),
    Field("parent", "Made from", Kind.TEXT, help="An earlier row; empty for the first solution."),
    glassware("pipette", "Pipette"),
    millilitres("aliquot", "Aliquot", help="The pipette's nominal volume, if empty."),
    glassware("flask", "Flask"),
)


def weighed(given: SourceData, mass_g: float) -> CertifiedQuantity:
    return given.certified("balance").weighing(
        mass_g,
        by_difference=given["weighed"] == "difference",
        temperature_half_range=given["temperature"],
        tare_g=given["tare"],
    )


def measured_out(given: SourceData, code: str, volume_mL: float | None = None) -> CertifiedQuantity:
    return given.data.register.certified(code, ItemKind.GLASSWARE).volume(
        volume_mL, temperature_half_range=given["temperature"], expansion=given["expansion"]
    )


@dataclass(frozen=True)
class Chain:
    """A product of volumes. Its components are absolute, and signed by how each volume enters."""

    factor: float = 1.0
    components: tuple[Component, ...] = ()
    evidence: tuple[Evidence, ...] = ()

    def times(self, volume: CertifiedQuantity, power: int) -> "Chain":
        factor = self.factor * volume.value**power
        return Chain(
            factor,
            (
                *type_b.carried(self.components, self.factor, factor),
                *type_b.carried(volume.components, volume.value, factor, power),
            ),
            (*self.evidence, *volume.evidence),
        )

    def dilutes_by(self, factor: float) -> bool:
        # A calibrated flask holds a little more or less than its name says.
        return isclose(self.factor, factor, rel_tol=0.01)


def dilutions(given: SourceData, rows: list[Mapping[str, Any]]) -> dict[str, Chain]:
    """Each row's dilution factor from the first solution. A serial step inherits its parent's."""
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
            aliquot = measured_out(given, row["pipette"], row.get("aliquot"))
            flask = measured_out(given, row["flask"])
            step = f"{name}: {figure(aliquot.value)} mL made up to {figure(flask.value)} mL"
            chain = chain.times(aliquot, -1).times(flask, 1)
            chain = replace(chain, evidence=(*chain.evidence, Evidence("working", step)))
        chains[name.casefold()] = chain
    return chains
