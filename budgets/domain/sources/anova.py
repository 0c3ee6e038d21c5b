from dataclasses import replace

from budgets.domain.causes import Page, incomplete
from budgets.domain.fields import Field, Kind, Sign
from budgets.domain.sources.base import REPEATABILITY, Source
from budgets.domain.sources.source_data import SourceData
from budgets.domain.sources.validated import origin, scatter
from budgets.domain.validation import kinds
from budgets.domain.validation.series import Series, anova_of, needed
from labunc.metrology.document import Evidence, Input
from labunc.metrology.statement import significant, with_unit


class ReplicateRuns(Source):
    key = "anova"
    label = "Precision by ANOVA"
    about = "A factor of 1 for the scatter between and within the validation's replicate runs."
    effects = ("between runs", "within a run")
    holds = (REPEATABILITY,)
    by_analyte = True
    reads = (kinds.REPLICATES,)
    fields = (
        Field(
            "study",
            "Study",
            Kind.TEXT,
            help="Its name. May stay empty if the validation has one study of replicate runs.",
        ),
        Field(
            "replicates",
            "Replicates in a result",
            default=1.0,
            sign=Sign.POSITIVE,
            help="How many results like the study's are averaged into one determination.",
        ),
    )

    def from_data(self, given: SourceData) -> Input:
        if given["replicates"] % 1:
            raise incomplete(
                '"Replicates in a result" is a whole number. Correct it in the method.',
                Page.DATA,
                Page.METHOD,
            )
        series, replicates = self._series(given), int(given["replicates"])
        table = anova_of(series)
        between, within = table.parts(replicates)
        # All samples of a run have that run's error. Both sizes come from one table.
        run = f"run {given.data.run.code}: {given.analyte} between runs"
        components = [
            replace(part, ensemble=origin(given, "ANOVA"))
            for part in (
                replace(scatter(between, "between runs"), shared=run),
                scatter(within, "within a run"),
            )
            if part.width
        ]
        mean, s_between, s_within = (
            with_unit(significant(number, 4), series.study.unit)
            for number in (table.mean, table.s_between, table.s_within)
        )
        working = (
            f"Mean {mean}, s between runs {s_between}, s within a run {s_within}; "
            f"F({table.between_dof}, {table.within_dof}) = {significant(table.f)}"
        )
        return given.input(
            value=1.0,
            components=components,
            evidence=[*series.evidence, Evidence("working", working)],
            holds=self.holds,
        )

    def _series(self, given: SourceData) -> Series:
        series, name = needed(given.data.records, kinds.REPLICATES, given.analyte), given["study"]
        chosen = [one for one in series if not name or one.study.name.casefold() == name.casefold()]
        if len(chosen) != 1:
            known = ", ".join(f'"{one.study.name}"' for one in series[:10])
            raise incomplete(
                f"Name one study in the method. {given.analyte} has {known}.",
                Page.DATA,
                Page.METHOD,
            )
        return chosen[0]


SOURCE = ReplicateRuns()
