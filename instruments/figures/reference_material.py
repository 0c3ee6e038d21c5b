"""What is certified of a reference material, a stock solution or a pure substance."""

from dataclasses import dataclass
from math import isclose
from typing import Any

from instruments.figures.declaration import Figure, Figures, check_coverage_factor
from labunc.errors import Invalid
from labunc.metrology.units import parse_unit


@dataclass(frozen=True, kw_only=True)
class CertifiedValue(Figures):
    """One analyte's value. ± is U with a k, an interval with a confidence, and else a limit."""

    analyte: str = Figure("Analyte", help="Empty for any analyte.", text=True).field("")
    value: float = Figure("Value").field()
    plus_minus: float = Figure("±", help="In the unit of the value.", worked_out=True).field()
    unit: str = Figure("Unit", text=True).field("")
    k: float | None = Figure("k").field(None)
    confidence_percent: float | None = Figure("Confidence", "%").field(None)
    dof: float | None = Figure("Degrees of freedom").field(None)
    plus_minus_percent: float | None = Figure(
        "or relative ±", "%", "In per cent of the value, if the certificate gives it so."
    ).field(None)

    def __post_init__(self) -> None:
        if self.k and self.confidence_percent:
            raise Invalid(
                "Give k or the confidence, not both: k says it all.", "confidence_percent"
            )
        check_coverage_factor(self.k)
        if self.confidence_percent and not 50 <= self.confidence_percent < 100:
            raise Invalid("Give the confidence in per cent, such as 95.", "confidence_percent")
        if self.dof and self.dof < 1:
            raise Invalid("Degrees of freedom are 1 or more.", "dof")
        percent = self.plus_minus_percent
        if percent and not isclose(self.plus_minus, self.value * percent / 100):
            raise Invalid("The ± and the relative ± disagree. Leave one empty.", "plus_minus")
        if self.plus_minus > self.value:
            raise Invalid("± is larger than the value. Give both in one unit.", "plus_minus")
        try:
            parse_unit(self.unit)
        except Invalid as error:
            raise Invalid(str(error), "unit") from None

    @classmethod
    def completed(cls, values: dict[str, Any]) -> dict[str, Any]:
        if "value" not in values or "plus_minus_percent" not in values:
            return values
        plus_minus = values["value"] * values["plus_minus_percent"] / 100
        return {"plus_minus": float(f"{plus_minus:.12g}")} | values


@dataclass(frozen=True, kw_only=True)
class ReferenceMaterialFigures(Figures):
    values: tuple[CertifiedValue, ...] = Figure(
        "Certified values",
        help="± is U if you give k, an interval if you give its confidence, and else a limit. "
        "A row without an analyte holds for any.",
        rows=CertifiedValue,
    ).field(())
    density_g_per_mL: float | None = Figure(
        "Density", "g/mL", "Turns a mass concentration into a mass fraction."
    ).field(None)
    u_density_g_per_mL: float | None = Figure("u of the density", "g/mL").field(None)

    def __post_init__(self) -> None:
        if not self.values:
            raise Invalid("Give at least one certified value.", "values")
        analytes = [value.analyte.casefold() for value in self.values]
        for row, analyte in enumerate(analytes):
            if analyte in analytes[:row]:
                name = self.values[row].analyte or "Any analyte"
                raise Invalid(f"{name} already has a value.", f"values.{row}.analyte")
        density, u = self.density_g_per_mL, self.u_density_g_per_mL
        if density and not u:
            raise Invalid("The density needs its standard uncertainty.", "u_density_g_per_mL")
        if u and not (density and u < density < 25):
            raise Invalid("Give the density in g/mL, such as 1.02.", "density_g_per_mL")

    def value_for(self, analyte: str) -> CertifiedValue | None:
        by_analyte = {value.analyte.casefold(): value for value in self.values}
        return by_analyte.get(analyte.strip().casefold(), by_analyte.get(""))

    @property
    def summary(self) -> str:
        first = self.values[0]
        if len(self.values) == 1:
            return f"{first.analyte} {first.value:g} {first.unit}".strip()
        names = [value.analyte or "others" for value in self.values]
        return ", ".join(names) if len(names) <= 8 else f"{len(names)} analytes"
