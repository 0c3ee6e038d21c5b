from budgets.domain.fields import Field, Level, Sign
from budgets.domain.sources.apparatus import (
    BALANCE,
    DRIFT_FORMULAS,
    TARE,
    TEMPERATURE,
    WEIGHED,
    weighed,
)
from budgets.domain.sources.base import Source, once_for_all
from budgets.domain.sources.source_data import SourceData
from labunc.metrology.document import Input


class Weighing(Source):
    key = "weighing"
    label = "Weighing"
    about = "A mass, with the uncertainty that the balance's certificate gives."
    effects = ("calibration", "repeatability", "readability")
    unit = "g"
    needs = ("balance", "mass")
    formulas = DRIFT_FORMULAS
    fields = (
        BALANCE,
        Field("mass", "Mass", level=Level.DETERMINATION, unit="g", sign=Sign.POSITIVE),
        WEIGHED,
        TARE,
        TEMPERATURE,
    )

    def value(self, given: SourceData) -> float:
        return given.need("mass")

    def from_data(self, given: SourceData) -> Input:
        worked = weighed(given, self.value(given))
        components = worked.components
        if given.symbol.fields["mass"].level is Level.RUN:
            components = once_for_all(components, given.common("mass"))
        return given.input(value=worked.value, components=components, evidence=worked.evidence)


SOURCE = Weighing()
