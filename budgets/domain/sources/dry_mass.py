from budgets.domain.fields import Field, Kind, Level, Sign
from budgets.domain.sources.apparatus import (
    BALANCE,
    DRIFT_FORMULAS,
    TARE,
    TEMPERATURE,
    WEIGHED,
    weighed,
)
from budgets.domain.sources.base import Source
from budgets.domain.sources.source_data import SourceData
from labunc.metrology.document import Input
from labunc.metrology.statement import figure
from labunc.metrology.type_b import dry_mass


class DryMass(Source):
    key = "dry_mass"
    label = "Dry mass"
    about = "The dry fraction of a sample, dry/wet, from its two weighings."
    effects = ("weighings",)
    needs = ("balance", "wet", "dry")
    formulas = DRIFT_FORMULAS
    fields = (
        BALANCE,
        Field("wet", "Wet mass", level=Level.DETERMINATION, unit="g", sign=Sign.POSITIVE),
        Field("dry", "Dry mass", level=Level.DETERMINATION, unit="g", sign=Sign.POSITIVE),
        Field(
            "dried",
            "The dry mass is weighed",
            Kind.CHOICE,
            default="same_day",
            choices=(("same_day", "On the same day"), ("later", "On a later day")),
            advanced=True,
            help="Within one day, most of the balance's drift cancels in dry/wet.",
        ),
        WEIGHED,
        TARE,
        TEMPERATURE,
    )

    def value(self, given: SourceData) -> float:
        return dry_mass(given.need("dry"), given.need("wet"), (), ())[0]

    def from_data(self, given: SourceData) -> Input:
        dry = weighed(given, given.need("dry"), later=given["dried"] == "later")
        wet = weighed(given, given.need("wet"))
        value, components = dry_mass(dry.value, wet.value, dry.components, wet.components)
        text = f"{figure(dry.value, 10)} g dry of {figure(wet.value, 10)} g as received"
        return given.input(
            value=value,
            components=components,
            evidence=[given.record("dry", text), *wet.evidence, *dry.evidence],
        )


SOURCE = DryMass()
