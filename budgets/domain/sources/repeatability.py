from budgets.domain.fields import Field, Kind, Level
from budgets.domain.sources.base import REPEATABILITY, SAMPLE_READINGS, Source, listed, scattering
from budgets.domain.sources.source_data import SourceData
from labunc.metrology import stored_labels
from labunc.metrology.document import Component, Input
from labunc.metrology.type_a import repeatability


class Repeatability(Source):
    key = "repeatability"
    label = "Repeatability"
    about = "A factor of 1 with u = s/(c̄·√n), from replicate results."
    effects = ("replicates",)
    holds = (REPEATABILITY,)
    fields = (
        Field("results", "Replicate results", Kind.NUMBERS, Level.RUN, per_analyte=True),
        Field(
            "origin",
            "Taken from",
            Kind.CHOICE,
            default="results",
            choices=(("results", "The replicate results"), ("readings", "Each sample's readings")),
            advanced=True,
        ),
    )

    def by_reading(self, given: SourceData) -> bool:
        return given["origin"] == "readings"

    def from_data(self, given: SourceData) -> Input:
        holds: tuple[str, ...] = self.holds
        if self.by_reading(given):
            reading = given.reading
            results = (
                reading.concentrations if not reading.signals else given.line.responses(reading)
            )
            holds += (SAMPLE_READINGS,)
        else:
            results = given.need("results")
        factor = repeatability(scattering(results))
        scatter = Component(
            "t",
            standard=factor.u,
            dof=factor.dof,
            relative=True,
            label=stored_labels.REPLICATES.format(len(results)),
        )
        return given.input(
            value=1.0,
            components=[scatter],
            evidence=[given.record("results", f"Replicates: {listed(results)}")],
            holds=holds,
        )


SOURCE = Repeatability()
