from dataclasses import replace
from math import sqrt

from budgets.domain.causes import Page, incomplete
from budgets.domain.fields import Level
from budgets.domain.source_type import Formulas
from budgets.domain.sources.base import Source
from budgets.domain.sources.level_terms import held_by_calibration, proportional_noise
from budgets.domain.sources.source_data import WHERE, SourceData
from instruments.kinds import ItemKind
from labunc.metrology.document import Input


class Analyser(Source):
    key = "analyser"
    per_sample = True
    label = "Analyser"
    about = "A factor of 1 with the uncertainty on the certificate of the run's analyser."
    effects = ("certificate",)
    by_analyte = True
    formulas = Formulas(
        "Only what exceeds the noise that the calibration finds in the run",
        "As in the water study: the whole figure, on top of the calibration",
    )
    fields = ()

    def from_data(self, given: SourceData) -> Input:
        analyser = given.data.run.analyser
        if not analyser:
            raise incomplete(f"The run names no analyser. Choose it {WHERE[Level.RUN]}.", Page.DATA)
        factor = given.data.register.certified(analyser, ItemKind.ANALYSER).instrument_factor()
        held = 0.0 if given.as_in_study else proportional_noise(given, usual=True)
        rest = sqrt(max(1 - held / factor.u**2, 0.0))
        return given.input(
            value=factor.value,
            components=[replace(one, standard=rest * one.u()) for one in factor.components if rest],
            evidence=[*factor.evidence, *held_by_calibration(held)],
        )


SOURCE = Analyser()
