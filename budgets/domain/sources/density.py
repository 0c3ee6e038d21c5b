from budgets.domain.fields import Field, Level, Sign
from budgets.domain.sources.apparatus import EXPANSION
from budgets.domain.sources.base import Source
from budgets.domain.sources.source_data import SourceData
from labunc.metrology import type_b
from labunc.metrology.document import Input
from labunc.metrology.statement import figure


class Density(Source):
    key = "density"
    label = "Density"
    about = "A measured density: the meter's uncertainty and the spread over the room's range."
    effects = ("meter", "temperature")
    unit = "g/mL"
    needs = ("density", "u_meter")
    fields = (
        Field("density", "Density", level=Level.RUN, unit="g/mL", sign=Sign.POSITIVE),
        Field("u_meter", "u of the meter", unit="g/mL", sign=Sign.POSITIVE),
        Field("temperature", "Temperature range ±", unit="K", default=2.0, sign=Sign.NOT_NEGATIVE),
        EXPANSION,
    )

    def value(self, given: SourceData) -> float:
        return given.need("density")

    def from_data(self, given: SourceData) -> Input:
        density = self.value(given)
        components = type_b.density(
            density,
            u_measurement=given.need("u_meter"),
            temperature_half_range=given["temperature"],
            expansion=given["expansion"],
            origin=given.common("density") or "",
        )
        text = f"Measured as {figure(density, 10)} g/mL, used within ±{given['temperature']:g} K"
        return given.input(
            value=density, components=components, evidence=[given.record("density", text)]
        )


SOURCE = Density()
