from budgets.domain.fields import Field, Kind
from budgets.domain.sources.base import Source
from budgets.domain.sources.source_data import SourceData
from budgets.domain.sources.validated import SAMPLING, scatter
from budgets.domain.validation import kinds
from budgets.domain.validation.series import evidence_of, needed, nested_anova_of
from labunc.metrology.document import Evidence, Input
from labunc.metrology.duplicate_method import CLASSICAL, LOGARITHMS, ROBUST, NestedAnova
from labunc.metrology.statement import percent, significant


class DuplicateMethod(Source):
    key = "duplicate_method"
    label = "Sampling by the duplicate method"
    about = "A factor of 1 for sampling alone, from a nested ANOVA of the validation's targets."
    effects = ("sampling",)
    holds = (SAMPLING,)
    by_analyte = True
    per_sample = True
    reads = (kinds.DUPLICATE_METHOD,)
    fields = (
        Field(
            "anova",
            "Analysis of variance",
            Kind.CHOICE,
            per_analyte=True,
            default=CLASSICAL,
            choices=(
                (CLASSICAL, "Classical"),
                (ROBUST, "Robust, for up to a tenth of outlying values"),
                (LOGARITHMS, "On logarithms, for skewed data: an uncertainty factor"),
            ),
            help="With an uncertainty factor, a result reads such as 4400 mg/kg ×/÷ 1.26.",
        ),
    )

    def from_data(self, given: SourceData) -> Input:
        series = needed(given.data.records, kinds.DUPLICATE_METHOD, given.analyte)
        table = nested_anova_of(series, given["anova"])
        components = [scatter(table.sampling, "between samples")] if table.s_sampling else []
        return given.input(
            value=1.0,
            components=components,
            evidence=[*evidence_of(series), Evidence("working", described(table))],
            holds=self.holds,
        )


def described(table: NestedAnova) -> str:
    parts = {
        "sampling": table.s_sampling,
        "analysis": table.s_analysis,
        "together": table.s_measurement,
    }
    if table.kind == LOGARITHMS:
        factors = (f"{name} {significant(table.factor(s))}" for name, s in parts.items())
        return f"ANOVA of ln x. Uncertainty factors, exp(2s): {', '.join(factors)}."
    figures = (f"{name} {percent(table.U_percent(s))}" for name, s in parts.items())
    head = f"{table.kind.capitalize()} ANOVA, mean {significant(table.mean, 4)}"
    return f"{head}. 2s/mean: {', '.join(figures)}."


SOURCE = DuplicateMethod()
