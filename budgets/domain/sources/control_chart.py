from budgets.domain.level_line import LevelLine
from budgets.domain.source_type import Formulas
from budgets.domain.sources.base import REPEATABILITY, Source
from budgets.domain.sources.level_terms import is_from_line
from budgets.domain.sources.source_data import SourceData
from budgets.domain.sources.validated import (
    CONTROL,
    beyond,
    chart_precision,
    control_level,
    origin,
    scatter,
)
from budgets.domain.validation import kinds
from labunc.metrology.document import Evidence, Input
from labunc.metrology.statement import percent


class ControlChartPrecision(Source):
    key = "control_chart"
    per_sample = True
    label = "Control chart"
    about = "A factor of 1 for the intermediate precision: the RSD of a control over many runs."
    effects = ("control results",)
    holds = (REPEATABILITY,)
    by_analyte = True
    reads = (kinds.CONTROL,)
    formulas = Formulas(
        "Only what the calibration does not hold at the control's level",
        "As in the water study: the whole RSD, on top of the calibration",
    )
    fields = (CONTROL,)

    def from_data(self, given: SourceData) -> Input:
        precision, evidence = chart_precision(given)
        line, held = given.line, 0.0
        if not given.as_in_study and isinstance(line, LevelLine) and is_from_line(given):
            level, replicates = control_level(given), given.data.noise(line.line).usual_replicates
            held = (line.own_u(level, replicates) ** 2 + line.line_u(level) ** 2) / level**2
            working = (
                f"Of the chart's {percent(100 * precision.u, 2)}, the calibration holds "
                f"{percent(100 * held**0.5, 2)} at the control's level. Only the rest is added."
            )
            evidence.append(Evidence("working", working))
        components = [scatter(precision, "control results")]
        if not given.as_in_study:
            components = beyond(precision, held, "control results", ensemble=origin(given, "chart"))
        return given.input(value=1.0, components=components, evidence=evidence, holds=self.holds)


SOURCE = ControlChartPrecision()
