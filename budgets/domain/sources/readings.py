from budgets.domain.fields import OWN_UNIT, Field, Kind, Level
from budgets.domain.sources.base import Source, listed, scattering
from budgets.domain.sources.source_data import SourceData
from labunc.metrology import stored_labels
from labunc.metrology.document import Component, Input
from labunc.metrology.type_a import mean, mean_of


class Readings(Source):
    key = "readings"
    label = "Readings"
    about = "The mean of repeated readings, with u = s/√n."
    effects = ("scatter",)
    unit = None
    needs = ("readings",)
    fields = (Field("readings", "Readings", Kind.NUMBERS, Level.DETERMINATION, unit=OWN_UNIT),)

    def value(self, given: SourceData) -> float:
        return mean(given.need("readings"))

    def from_data(self, given: SourceData) -> Input:
        readings = scattering(given.need("readings"))
        evidence = [given.record("readings", listed(readings, given.symbol.input_unit))]
        shared = given.common("readings")
        if shared is None:
            return given.input(readings=readings, evidence=evidence)
        # One series that serves a whole run is one error in all its samples.
        estimate = mean_of(readings)
        scatter = Component(
            "t",
            standard=estimate.u,
            dof=estimate.dof,
            shared=shared,
            label=stored_labels.MEAN_OF_READINGS.format(len(readings)),
        )
        return given.input(value=estimate.value, components=[scatter], evidence=evidence)


SOURCE = Readings()
