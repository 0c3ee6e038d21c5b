from math import hypot

from budgets.domain.fields import Field, Kind, Sign
from budgets.domain.quantification import limit_of
from budgets.domain.repeated_solutions import LOQ_IN_S
from budgets.domain.source_type import Formulas
from budgets.domain.sources.base import REPEATABILITY, SAMPLE_READINGS, Source, listed, scattering
from budgets.domain.sources.source_data import SourceData
from budgets.domain.sources.validated import (
    CONTROL,
    SAMPLING,
    beyond,
    chart_precision,
    control_level,
    materials,
    origin,
    scatter,
)
from budgets.domain.validation import kinds, series
from labunc.metrology import top_down
from labunc.metrology.document import Component, Evidence, Input
from labunc.metrology.statement import figure, significant
from labunc.metrology.type_a import Estimate
from labunc.metrology.type_b import combined

_WITHIN, _BIAS = "Within-laboratory reproducibility", "Bias"


class TopDown(Source):
    key = "top_down"
    per_sample = True
    label = "Top-down"
    about = "A factor of 1 for the whole procedure, from control and bias data (Nordtest TR 537)."
    effects = ("reproducibility", "bias")
    holds = (REPEATABILITY, SAMPLE_READINGS, "recovery")
    by_analyte = True
    covers_calibration = True
    reads = (kinds.CONTROL, kinds.DUPLICATES, kinds.MATERIAL, kinds.PROFICIENCY, kinds.RECOVERY)
    formulas = Formulas(
        "By level: u² = s₀² + (s₁·x)², with s₀ from the concentration's own noise",
        "As in the studies: one relative u at every level",
    )
    fields = (
        Field(
            "bias",
            "Bias from",
            Kind.CHOICE,
            default=kinds.MATERIAL,
            choices=(
                (kinds.MATERIAL, "Reference materials"),
                (kinds.PROFICIENCY, "Proficiency tests"),
                (kinds.RECOVERY, "Recoveries of spikes"),
            ),
        ),
        CONTROL,
        Field(
            "control_percent",
            "or stated s of the control",
            per_analyte=True,
            unit="%",
            sign=Sign.POSITIVE,
            help="Half the distance from the centre line to a warning limit.",
        ),
        Field(
            "duplicates",
            "Duplicates of real samples",
            Kind.CHOICE,
            default="no",
            choices=(("no", "Are not added"), ("yes", "Add their scatter")),
            help="Add them if the control is a solution that does not go through the whole method.",
        ),
        Field(
            "other_percent",
            "Further components of the reproducibility",
            Kind.NUMBERS,
            per_analyte=True,
            unit="%",
            sign=Sign.POSITIVE,
            advanced=True,
        ),
    )

    def from_data(self, given: SourceData) -> Input:
        within, evidence = self._within_laboratory(given)
        bias, behind_bias = self._bias(given)
        total = top_down.TopDown(bias, u_rw=100 * combined(within))
        working = (
            f"u(Rw) = {significant(total.u_rw)} %; bias {significant(bias.rms_bias)} %, "
            f"u(Cref) = {significant(bias.u_cref)} %, u(bias) = {significant(bias.u_bias)} %; "
            f"together {significant(total.u)} %"
        )
        return given.input(
            value=1.0,
            components=[*within, *_components(given, bias)],
            evidence=[*evidence, *behind_bias, Evidence("working", working)],
            holds=(*self.holds, *([SAMPLING] if given["duplicates"] == "yes" else [])),
        )

    def _within_laboratory(self, given: SourceData) -> tuple[list[Component], list[Evidence]]:
        if percent := given["control_percent"]:
            text = f"Control: s = {figure(percent)} %. {given.need('reference')}"
            control = Estimate(1.0, percent / 100)
            evidence = [given.record("control_percent", text, "stated")]
        else:
            control, evidence = chart_precision(given)
        parts = [scatter(control, "control", _WITHIN)]
        if not (percent or given.as_in_study):
            held = min(_low_level_share(given), 0.75 * control.u**2)
            parts = beyond(control, held, "control", _WITHIN, ensemble=origin(given, "chart"))
        if given["duplicates"] == "yes":
            found = series.needed(given.data.records, kinds.DUPLICATES, given.analyte)
            parts.append(scatter(series.duplicates_of(found), "duplicates", _WITHIN))
            evidence += series.evidence_of(found)
        if others := given["other_percent"]:
            text = f"Further components: {listed(others, '%')}. {given.need('reference')}"
            parts.append(scatter(Estimate(1.0, hypot(*others) / 100), "further", _WITHIN))
            evidence.append(given.record("other_percent", text, "stated"))
        return parts, evidence

    def _bias(self, given: SourceData) -> tuple[top_down.Bias, list[Evidence]]:
        if given["bias"] == kinds.MATERIAL:
            return self._bias_on_materials(given)
        found = series.needed(given.data.records, given["bias"], given.analyte)
        evidence = series.evidence_of(found)
        if given["bias"] == kinds.PROFICIENCY:
            return top_down.bias_from_proficiency_tests(series.proficiency_tests(found)), evidence
        # Of several studies, the least certain spike stands for all.
        spike = max((one.study for one in found), key=lambda study: hypot(*study.spike_percent))
        text = f"Amount added: u = {listed(spike.spike_percent, '%')}"
        bias = top_down.bias_from_recoveries(series.recoveries_of(found), spike.spike_percent)
        return bias, [*evidence, Evidence("stated", text, f"study:{spike.pk}")]

    def _bias_on_materials(self, given: SourceData) -> tuple[top_down.Bias, list[Evidence]]:
        found = materials(given)
        evidence = [one for material in found for one in material.evidence]
        if len(found) > 1:
            u_crefs = [material.certified.u_percent for material in found]
            return top_down.bias_from_materials([one.bias for one in found], u_crefs), evidence
        results, certified = scattering(found[0].results), found[0].certified
        return top_down.bias_from_results(results, certified.value, certified.u), evidence


def _low_level_share(given: SourceData) -> float:
    """The relative variance at the control's level that the concentration holds as its s₀."""
    symbol = given.data.definition.calibration
    if symbol is None or symbol.as_in_study:
        return 0.0
    limit, level = limit_of(given.data, given.line), control_level(given)
    return (limit.loq / LOQ_IN_S / level) ** 2 if limit and level else 0.0


def _components(given: SourceData, bias: top_down.Bias) -> list[Component]:
    """Turn the bias into components.

    The bias on one material is taken to be every sample's. The root mean square over several
    materials says that it differs between them, so it does not cancel when two are compared.
    """
    on_one_material = bool(bias.u_mean)
    study = f"top-down, bias {bias.rms_bias:.9g} %"  # other results make it another error
    parts = (
        ("bias found", bias.rms_bias, on_one_material),
        ("mean of the results", bias.u_mean, True),
        ("reference values", bias.u_cref, on_one_material),
    )
    return [
        Component(
            standard=percent / 100,
            relative=True,
            label=label,
            group=_BIAS,
            shared=origin(given, f"{study}, {label}") if common else None,
        )
        for label, percent, common in parts
        if percent
    ]


SOURCE = TopDown()
