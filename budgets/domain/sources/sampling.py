from budgets.domain.sources.base import Source
from budgets.domain.sources.source_data import SourceData
from budgets.domain.sources.validated import SAMPLING, scatter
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
    fields = ()

    def from_data(self, given: SourceData) -> Input:
        series = needed(given.data.records, kinds.DUPLICATES, given.analyte)
        precision = duplicates_of(series)
        return given.input(
            value=1.0,
            components=[scatter(precision, f"{precision.dof:g} duplicates")],
            evidence=evidence_of(series),
            holds=self.holds,
        )


SOURCE = Sampling()
