from collections.abc import Sequence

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
from labunc.metrology.document import Component, Input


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
        elif given.data.definition.total and not given.as_in_study:
            components = _shared_at_one_load(given, components, worked.value)
        return given.input(value=worked.value, components=components, evidence=worked.evidence)


def _shared_at_one_load(
    given: SourceData, components: Sequence[Component], mass: float
) -> tuple[Component, ...]:
    """A balance errs alike at like loads, so its limits of error add up over like items."""
    load = f"{given['balance']} on {given.data.run.date}: {given.symbol.name} near {mass:.2g} g"
    return tuple(
        shared if own.distribution == "rectangular" else own
        for own, shared in zip(components, once_for_all(components, load), strict=True)
    )


SOURCE = Weighing()
