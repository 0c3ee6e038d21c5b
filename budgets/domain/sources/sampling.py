from budgets.domain.source_type import Formulas
from budgets.domain.sources.base import Source
from budgets.domain.sources.level_terms import held_by_calibration, proportional_noise
from budgets.domain.sources.source_data import SourceData
from budgets.domain.sources.validated import SAMPLING, beyond, origin, scatter
from budgets.domain.validation import kinds
from budgets.domain.validation.series import duplicates_of, evidence_of, needed
from labunc.metrology.document import Input


class Sampling(Source):
    key = "sampling"
    per_sample = True
    label = "Sampling duplicates"
    about = "A factor of 1 with the pooled RSD of the validation's duplicate samples."
    effects = ("duplicates",)
    holds = (SAMPLING,)
    by_analyte = True
    reads = (kinds.DUPLICATES,)
    formulas = Formulas(
        "Only what they differ by beyond the noise of their two readings",
        "As in the water study: the whole RSD, on top of the calibration",
    )
    fields = ()

    def from_data(self, given: SourceData) -> Input:
        series = needed(given.data.records, kinds.DUPLICATES, given.analyte)
        precision = duplicates_of(series)
        label, held = f"{precision.dof:g} duplicates", 0.0
        components = [scatter(precision, label)]
        if not given.as_in_study:
            held = proportional_noise(given, usual=True)
            components = beyond(precision, held, label, ensemble=origin(given, "duplicates"))
        return given.input(
            value=1.0,
            components=components,
            evidence=[*evidence_of(series), *held_by_calibration(held)],
            holds=self.holds,
        )


SOURCE = Sampling()
