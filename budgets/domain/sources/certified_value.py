from budgets.domain.fields import Field, Kind, Level
from budgets.domain.sources.base import Source
from budgets.domain.sources.source_data import SourceData
from instruments.certified import CertifiedQuantity
from instruments.kinds import ItemKind
from labunc.metrology.document import Evidence, Input
from labunc.metrology.statement import figure
from labunc.metrology.type_b import carried
from labunc.metrology.units import convert, parse_unit
from labunc.metrology.units.factors import check_alike
from labunc.metrology.units.remarks import Aspect


class CertifiedValue(Source):
    key = "certified_value"
    label = "Certified value"
    about = "A purity or concentration from the certificate of a reference material."
    effects = ("certificate",)
    unit = None
    systematic = True
    by_analyte = True
    needs = ("material",)
    fields = (
        Field(
            "material",
            "Reference material",
            Kind.ITEM,
            Level.RUN,
            item_kind=ItemKind.REFERENCE_MATERIAL,
        ),
        Field(
            "form",
            "Enters as",
            Kind.CHOICE,
            default="value",
            choices=(
                ("value", "Its certified value"),
                ("factor", "A factor of 1, with its relative uncertainty"),
                ("mass_fraction", "A mass fraction, by its density"),
            ),
        ),
    )

    def value(self, given: SourceData) -> float:
        return 1.0 if given["form"] == "factor" else self._worked(given).value

    def from_data(self, given: SourceData) -> Input:
        worked = self._worked(given)
        return given.input(
            value=worked.value, components=worked.components, evidence=worked.evidence
        )

    def _worked(self, given: SourceData) -> CertifiedQuantity:
        material, unit = given.certified("material"), given.symbol.unit
        certified = material.certified_value(given.analyte)
        if given["form"] != "mass_fraction":
            is_factor = given["form"] == "factor"
            value = 1.0 if is_factor else convert(certified.value, certified.unit, unit)
            components = carried(certified.components, certified.value, value)
            return CertifiedQuantity(value, unit, components, certified.evidence)
        density = material.density()
        quotient = f"({parse_unit(certified.unit).plain})/({density.unit})"
        check_alike(certified.unit, unit, (Aspect.SPECIES, Aspect.BASIS))
        value = convert(certified.value / density.value, quotient, unit)
        working = (
            f"{figure(certified.value)} {certified.unit} at {figure(density.value)} {density.unit} "
            f"is {figure(value)} {unit}"
        )
        return CertifiedQuantity(
            value,
            unit,
            (
                *carried(certified.components, certified.value, value),
                *carried(density.components, density.value, value, power=-1),
            ),
            (*certified.evidence, *density.evidence, Evidence("working", working)),
        )


SOURCE = CertifiedValue()
