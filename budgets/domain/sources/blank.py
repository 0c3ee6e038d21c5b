from functools import partial

from budgets.domain.fields import Field, Kind
from budgets.domain.readings import SolutionKind
from budgets.domain.sources.base import Source, listed, scattering
from budgets.domain.sources.source_data import SourceData
from labunc.errors import Invalid
from labunc.metrology import stored_labels
from labunc.metrology.document import Component, Input
from labunc.metrology.type_a import mean, mean_of, standard_deviation
from labunc.metrology.units import convert


class Blank(Source):
    key = "blank"
    label = "Blank correction"
    about = "The mean concentration of the run's blanks, to subtract from the sample's."
    effects = ("mean of the blanks",)
    unit = None
    systematic = True
    needs_calibration = True
    by_analyte = True
    fields = (
        Field(
            "spread",
            "Uncertainty of",
            Kind.CHOICE,
            default="portion",
            choices=(
                ("portion", "The blank in one portion: its own scatter counts too"),
                ("mean", "The blanks' mean alone"),
            ),
        ),
    )

    def value(self, given: SourceData) -> float:
        return mean(self._concentrations(given))

    def from_data(self, given: SourceData) -> Input:
        blanks, run = scattering(self._concentrations(given)), given.data.run
        average, key = mean_of(blanks), f"run {run.code}: blanks of {given.line.line.name}"
        scatter = partial(Component, "t", dof=average.dof, ensemble=key)
        components = [
            scatter(standard=average.u, label=stored_labels.MEAN_OF.format(len(blanks)), shared=key)
        ]
        if given["spread"] == "portion":
            s = standard_deviation(blanks)
            components.append(scatter(standard=s, label="this portion's blank"))
        evidence = given.record("note", f"Blanks: {listed(blanks, given.symbol.unit)}")
        return given.input(value=average.value, components=components, evidence=[evidence])

    def _concentrations(self, given: SourceData) -> list[float]:
        line, calibration = given.line, given.data.definition.calibration
        blanks = line.in_use(SolutionKind.BLANK)
        if not blanks or calibration is None:
            raise Invalid(f"No blank was read on {line.line.name}. Enter them with the standards.")
        return [
            convert(line.concentration(reading), calibration.unit, given.symbol.unit)
            for _, reading in blanks
        ]


SOURCE = Blank()
