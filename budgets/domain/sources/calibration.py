from dataclasses import replace

from budgets.domain.causes import Page, incomplete
from budgets.domain.dilution_choice import why_chosen
from budgets.domain.fields import OWN_UNIT, Field, Kind, Level, Sign
from budgets.domain.level_line import LevelLine
from budgets.domain.lines import BLANK_USES, WEIGHTINGS, Fitting, RunLine
from budgets.domain.quantification import limit_of, run_limit, set_limit
from budgets.domain.source_type import Formulas
from budgets.domain.sources.base import SAMPLE_READINGS, Source
from budgets.domain.sources.level_terms import beyond_relative, beyond_the_line, noise_evidence
from budgets.domain.sources.source_data import SourceData
from budgets.domain.sources.standard_addition import by_addition
from budgets.domain.validation import kinds
from labunc.errors import Invalid
from labunc.metrology.calibration import MODELS
from labunc.metrology.calibration.level_fit import BY_NOISE
from labunc.metrology.calibration.prediction import ADDITION
from labunc.metrology.document import Evidence, Input
from labunc.metrology.quantities import quantity_of
from labunc.metrology.statement import significant, with_unit

COVERED = "covered"
LONE_STANDARD_REACH = 10
NO_LOQ = (
    "A relative uncertainty is too small there. Enter the limit of quantification in the method, "
    "measure three blanks, or state an absolute uncertainty as well."
)
NOT_COVERED = (
    "The concentration is set to have no uncertainty of its own, but no source of the method "
    'covers the calibration. Add a symbol with the source "Top-down", or take the uncertainty '
    "from the line."
)


def _option(name: str, label: str, choices: tuple[tuple[str, str], ...]) -> Field:
    study = getattr(Fitting(), name)
    default = BY_NOISE if name == "weighting" else study
    return Field(
        name, label, Kind.CHOICE, Level.RUN, True, "", default, study_default=study, choices=choices
    )


class Calibration(Source):
    key = "calibration"
    label = "Calibration"
    about = "A concentration read from the run's standards, with the uncertainty of the line."
    effects = ("line", "sample's readings")
    unit = None
    reads = (kinds.BLANKS,)
    never_stated = ("stated_value",)  # a concentration is entered as a reading
    formulas = Formulas(
        "By level: the noise is pooled over the run, and follows the signal",
        "As in the heroin study: one scatter for the whole line",
    )
    fields = (
        _option(
            "model",
            "Model",
            (
                *((key, text.capitalize()) for key, text in MODELS.items()),
                (ADDITION, "Standard addition"),
            ),
        ),
        _option("weighting", "Weights", WEIGHTINGS),
        _option("blank", "Calibration blank", BLANK_USES),
        _option(
            "response",
            "Response",
            (("signal", "The signal"), ("ratio", "Its ratio to the internal standard")),
        ),
        Field(
            "direction",
            "With more analyte, the signal",
            Kind.CHOICE,
            per_analyte=True,
            default="rises",
            study_default="either",
            choices=(("rises", "Rises"), ("either", "May fall, as a fading colour does")),
            advanced=True,
        ),
        Field(
            "uncertainty",
            "Its uncertainty",
            Kind.CHOICE,
            default="line",
            choices=(("line", "Comes from the line"), (COVERED, "Is part of the top-down figure")),
            help="With a top-down figure, the instrument's concentrations need no signals.",
        ),
        Field(
            "loq",
            "Limit of quantification",
            per_analyte=True,
            unit=OWN_UNIT,
            sign=Sign.POSITIVE,
            help="If empty, from the validation's blanks, else the run's, else from the line.",
        ),
    )

    def by_reading(self, given: SourceData) -> bool:
        return True

    def value(self, given: SourceData) -> float:
        if given.line.is_addition:
            return quantity_of(by_addition(given, None, ())).value
        return given.line.concentration(given.reading)

    def stated(self, given: SourceData) -> Input:
        stated = super().stated(given)
        value = stated.value or 0.0
        loq = self._loq(given)[0]
        working: tuple[Evidence, ...] = ()
        if loq is None and (limit := run_limit(given.data, given.line)):
            loq, working = limit.loq, limit.evidence
        noise = beyond_relative(given, value, loq)
        if not (value or given["stated_u"] or noise):
            raise incomplete(
                "The sample reads exactly zero, where a relative uncertainty is zero too. "
                "State an absolute one as well.",
                Page.CALIBRATION,
                Page.SAMPLES,
            )
        self._check_standards(given, value, loq)
        evidence = (*stated.evidence, *self._evidence(given), *working)
        components = (*stated.components, *noise, *beyond_the_line(given))
        return replace(stated, components=components, evidence=evidence, loq=loq)

    def from_data(self, given: SourceData) -> Input:
        if given.line.is_addition:
            return by_addition(given, *self._loq(given))
        line, value = given.line, self.value(given)
        if given["uncertainty"] == COVERED:
            return self._covered(given, value)
        if not line.fit.s or not (given.as_in_study or isinstance(line, LevelLine)):
            raise Invalid(
                f"The standards of {line.line.name} leave no scatter to estimate from. "
                "Add standards or replicates, or state the calibration's uncertainty."
            )
        # The engine judges the range of the standards; the method's own may be narrower.
        loq = self._loq(given)[0]
        if line.fit.lowest <= value <= line.fit.highest:
            self._check_range(given, value, None, None, loq)
        return given.input(
            calibration=line.calibration(given.reading),
            components=beyond_the_line(given),
            evidence=(*self._evidence(given), *noise_evidence(given)),
            loq=loq,
            holds=(SAMPLE_READINGS,),
        )

    def _covered(self, given: SourceData, value: float) -> Input:
        if not given.data.definition.covers_calibration:
            raise Invalid(NOT_COVERED)
        line, loq = given.line, self._loq(given)[0]
        if loq is None and given.as_in_study:
            if line.standards and given.reading.signals and (limits := line.limits):
                loq = limits.loq
        elif loq is None and (limit := limit_of(given.data, line)):
            loq = limit.loq
        noise = beyond_relative(given, value, loq)
        if not (value or noise):
            raise incomplete(
                "The sample reads exactly zero, where the top-down uncertainty is zero too. "
                "State an absolute one for the concentration.",
                Page.CALIBRATION,
                Page.SAMPLES,
            )
        self._check_standards(given, value, loq)
        note = Evidence("note", "Its uncertainty is part of the top-down figure.")
        evidence = (*self._evidence(given), note)
        return given.input(value=value, components=noise, evidence=evidence, loq=loq)

    def _loq(self, given: SourceData) -> tuple[float | None, tuple[Evidence, ...]]:
        if stated := given["loq"]:
            return stated, ()
        limit = set_limit(given.data, given.line)
        return (limit.loq, limit.evidence) if limit else (None, ())

    def _evidence(self, given: SourceData) -> tuple[Evidence, ...]:
        line, flag = given.line, given.reading.flag
        of_line = given.data.once(("evidence", line), lambda: _described(given, line))
        if flag:
            given.raise_finding(
                "instrument-flag",
                f'The instrument marked this reading "{flag}". The figure may lie outside what '
                "it can measure. Look the flag up in its software, and measure again if need be.",
            )
        analyte = given.data.definition.lines[line.line.name]
        if reason := why_chosen(given.data, analyte, given.determination):
            of_line += (Evidence("note", reason),)
        return of_line + self._loq(given)[1]

    def _check_standards(self, given: SourceData, value: float, loq: float | None) -> None:
        levels = given.line.nominals or given.line.line.standards
        low, high = min(levels, default=None), max(levels, default=None)
        # Towards zero a relative u vanishes and the noise does not, so something must end it.
        unbounded = not (loq or given["stated_u"])
        said = with_unit(significant(value), given.symbol.unit)
        if unbounded and value < 0 <= (low or 0):
            message = f"{said} is below zero, and so below any limit of quantification. {NO_LOQ}"
            given.raise_finding("below-loq", message)
            return
        if high and low == high:
            low = 0.0
            if unbounded and given.line.line.low is None and value < high / LONE_STANDARD_REACH:
                message = f"{said} is far below the only standard, and may be noise. {NO_LOQ}"
                given.raise_finding("extrapolation", message)
        self._check_range(given, value, low, high, loq)

    def _check_range(
        self,
        given: SourceData,
        value: float,
        low: float | None,
        high: float | None,
        loq: float | None,
    ) -> None:
        line, unit = given.line.line, given.symbol.unit
        low = low if line.low is None else line.low
        high = high if line.high is None else line.high
        if high is not None and value > high:
            side, end, remedy = "above", high, "Dilute the sample"
        elif low is not None and value < low and not (loq and value < loq):
            side, end, remedy = "below", low, "Take a larger portion"
        else:
            return
        given.raise_finding(
            "extrapolation",
            f"{with_unit(significant(value), unit)} lies {side} the working range of {line.name}, "
            f"which ends at {with_unit(f'{end:g}', unit)}. The uncertainty is not known to hold "
            f"there. {remedy}, or extend the range.",
        )


def _described(given: SourceData, line: RunLine) -> tuple[Evidence, ...]:
    run = given.data.run
    text = f"Read on {line.line.name} in run {run.code}"
    if line.standards:
        text += f", against {', '.join(point.name for point in line.points)}"
        text += ", as ratios to the internal standard" if line.by_internal_standard else ""
        text += ", less the blank" if line.fitting.blank.startswith("subtracted") else ""
    notes = [Evidence("note", f"{name} is not used: {why}") for name, why in line.unused]
    return (Evidence("data", text[:2000], f"run:{run.pk}"), *notes[:100])


SOURCE = Calibration()
