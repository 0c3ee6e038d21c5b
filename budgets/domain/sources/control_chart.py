from budgets.domain.sources.base import REPEATABILITY, Source
from budgets.domain.sources.source_data import SourceData
from budgets.domain.sources.validated import CONTROL, chart_precision, scatter
from budgets.domain.validation import kinds
from labunc.metrology.document import Input


class ControlChartPrecision(Source):
    key = "control_chart"
    label = "Control chart"
    about = "A factor of 1 for the intermediate precision: the RSD of a control over many runs."
    effects = ("control results",)
    holds = (REPEATABILITY,)
    by_analyte = True
    reads = (kinds.CONTROL,)
    fields = (CONTROL,)

    def from_data(self, given: SourceData) -> Input:
        precision, evidence = chart_precision(given)
        return given.input(
            value=1.0,
            components=[scatter(precision, "control results")],
            evidence=evidence,
            holds=self.holds,
        )


SOURCE = ControlChartPrecision()
