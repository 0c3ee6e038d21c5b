"""A sample read from a calibration: its concentration, and what makes that uncertain."""

from dataclasses import dataclass
from math import fsum, hypot, inf, sqrt
from typing import Any

from labunc.errors import Invalid
from labunc.metrology.calibration.checks import MOST_POINTS, number, numbers
from labunc.metrology.calibration.detection import DetectionLimits, detection_limits
from labunc.metrology.calibration.fit import ByLevel, Fit
from labunc.metrology.calibration.fitting import Numbers, fit_line
from labunc.metrology.calibration.level_fit import MOST_X_EFFECTS, fit_by_level
from labunc.metrology.calibration.noise import Noise
from labunc.metrology.fields import changed, positive, sequence
from labunc.metrology.type_a import satterthwaite

ADDITION = "addition"
_NO_SAMPLE = {"signals": ()} | dict.fromkeys(
    ("concentration", "replicates", "signal_weight", "signal_u")
)
_STATE = 'State the calibration\'s uncertainty ("stated_u" or "stated_u_rel")'


@dataclass(frozen=True)
class Prediction:
    """A concentration read from a line.

    u² = own² + Σ shared². `own` is the noise of the sample's readings. `shared` are the signed
    effects of the line's independent variables, which are the same for every sample read from this
    `line`. All of them rest on one s, so together they are one term in Welch-Satterthwaite.

    A calibration with a `noise` adds `between`, the sample solution's scatter beyond its
    readings, to that term. Two more are terms of their own: `preparation`, the signed effects of
    the standards' own errors, and `own` itself if it has `own_dof`.
    """

    value: float
    u: float
    dof: float
    own: float
    shared: tuple[float, ...]
    line: str
    stated: bool = False
    between: float = 0.0
    preparation: tuple[float, ...] = ()
    own_dof: float | None = None


@dataclass(frozen=True)
class Calibration:
    """The standards, the model, and one sample: its `signals`, or a `concentration` already read.

    `s` is each point's standard deviation, for weights 1/s² without replicates. `u_x` and `u_y`
    fit errors in both axes; `signal_u` is then the u of one of the sample's signals. `blanks` are
    signals for the detection limits. The stated uncertainties, absolute and relative, apply only
    where the standards leave no scatter.

    With `noise`, each y is a solution's mean of `counts` readings, and its variance follows its
    level. `u_x` and `x_effects` are then errors of the standards' concentrations, and `signal_u`
    is the s of a sample that keeps its own.

    Two uses need no sample. With the model "addition", x is what was added to one, and the value
    is its own content. With `at`, the value is the fitted y at that x.
    """

    x: Numbers = ()
    y: Numbers = ()
    signals: Numbers = ()
    concentration: float | None = None
    replicates: int | None = None
    model: str = "line"
    weights: Numbers | str | None = None
    signal_weight: float | None = None
    s: Numbers = ()
    u_x: Numbers = ()
    u_y: Numbers = ()
    signal_u: float | None = None
    blanks: Numbers = ()
    stated_u: float | None = None
    stated_u_rel: float | None = None
    noise: Noise | None = None
    counts: Numbers = ()
    x_effects: tuple[Numbers, ...] = ()
    at: float | None = None

    def __post_init__(self) -> None:
        self._tidy()
        self._check_sample()
        vars(self)["_fit"] = self._fit_by_level(self.noise) if self.noise else self._fit_line()
        self._check_sample_fits()

    def for_sample(self, **sample: Any) -> "Calibration":
        """The same fitted line with another sample, given by the fields that describe one."""
        if not sample.keys() <= _NO_SAMPLE.keys():
            raise TypeError(f"A sample is given by {', '.join(_NO_SAMPLE)}.")
        other = changed(self, **_NO_SAMPLE | sample)
        other._check_sample()
        other._check_sample_fits()
        return other

    def _fit_line(self) -> Fit:
        if self.counts or self.x_effects:
            raise Invalid('"counts" and "x_effects" go with "noise". Give that too.', "noise")
        return fit_line(self.x, self.y, self._curve, self.weights, self.s, self.u_x, self.u_y)

    def _check_sample_fits(self) -> None:
        fit = self.fit
        if self.noise:
            if self.signal_u and (len(self.signals) or self.replicates or 1) < 2:
                raise Invalid('"signal_u" is the s of two or more readings.', "signal_u")
            return
        if fit.weighting == "given" and self.signal_weight is None and self.reads_a_sample:
            raise Invalid(
                'With a list of weights, give the weight of one sample signal in "signal_weight".',
                "signal_weight",
            )
        if self.signal_u and not self.u_y:
            raise Invalid('"signal_u" goes with "u_y". Use "signal_weight" here.', "signal_u")
        if not (fit.s or self.stated_u or self.stated_u_rel):
            cause = "lie exactly on the curve" if fit.dof else "are only just enough for the curve"
            raise Invalid(
                f"The standards {cause}, so there is no scatter to estimate the uncertainty "
                f"from. {_STATE}, or add standards or replicate readings.",
                "stated_u",
            )

    @property
    def fit(self) -> Fit:
        return vars(self)["_fit"]

    @property
    def limits(self) -> DetectionLimits | None:
        return detection_limits(self.fit, self.blanks) if self.reads_a_sample else None

    @property
    def reads_a_sample(self) -> bool:
        return self.at is None and self.model != ADDITION

    @property
    def _curve(self) -> str:
        return "line" if self.model == ADDITION else self.model

    def predict(self) -> Prediction:
        """For a plain line, u = (s/b)·√(1/p + 1/n + (c₀ − c̄)²/Σ(cᵢ − c̄)²) (QUAM A5)."""
        fit = self.fit
        if self.at is not None:
            return self._of_line(fit.signal(self.at), self.at, 1.0)
        if self.model == ADDITION:
            # The line meets the axis at −a/b, so u = (s/b)·√(1/n + ȳ²/(b²·Sxx)).
            return self._of_line(
                fit.intercept / fit.slope, -fit.intercept / fit.slope, 1 / fit.slope
            )
        if self.concentration is None:
            p = len(self.signals)
            value = fit.concentration(fsum(self.signals) / p)
        else:
            p, value = self.replicates or 1, self.concentration
        if not fit.s:
            return self._stated(value)

        slope = fit.slope_at(value)
        if slope * fit.slope_at(fit.lowest) <= 0:
            raise Invalid(
                f"The concentration {value:g} lies beyond the turning point of the quadratic. "
                "Bring the sample into the range of the standards.",
                "concentration",
            )
        if fit.by_level:
            return _by_level(fit, fit.by_level, value, p, self.signal_u)
        if self.signal_weight:
            u_signal = fit.s / sqrt(self.signal_weight)
        else:
            u_signal = self.signal_u or fit.u_signal(value)
        own = u_signal / sqrt(p) / abs(slope)
        shared = tuple([-effect / slope for effect in fit.curve_effects(value)])
        return Prediction(value, hypot(own, *shared), fit.dof, own, shared, fit.key)

    def _of_line(self, value: float, x: float, scale: float) -> Prediction:
        """A value whose only uncertainty is that of the curve's height at x, times `scale`."""
        fit = self.fit
        if not fit.s:
            return self._stated(value)
        shared = tuple([scale * effect for effect in fit.curve_effects(x)])
        factors = fit.by_level.preparation if fit.by_level else ()
        made = tuple([scale * effect for effect in fit.curve_effects(x, factors)])
        u = hypot(*shared, *made)
        return Prediction(value, u, fit.dof, 0.0, shared, fit.key, preparation=made)

    def _fit_by_level(self, noise: Noise) -> Fit:
        if not isinstance(noise, Noise):
            raise Invalid('"noise" must be a Noise object.', "noise")
        for key in ("u_y", "signal_weight", "blanks", "stated_u", "stated_u_rel"):
            if getattr(self, key):
                raise Invalid(f'"noise" takes the place of "{key}". Leave one of them out.', key)
        lists = self.counts, self.s, self.u_x, self.x_effects
        return fit_by_level(self.x, self.y, noise, self._curve, self.weights, *lists)

    def _stated(self, value: float) -> Prediction:
        u = hypot(self.stated_u or 0, (self.stated_u_rel or 0) * value)
        if not u:
            raise Invalid(
                "The sample reads exactly zero, where a relative uncertainty is zero too. "
                'State an absolute one as well ("stated_u").',
                "stated_u",
            )
        return Prediction(value, u, inf, u, (), self.fit.key, stated=True)

    def _tidy(self) -> None:
        """Turn lists into tuples. The standards' tuples are checked by the fit, once per line."""
        fields = vars(self)
        for key in ("x", "y", "s", "u_x", "u_y", "counts"):
            if type(fields[key]) is not tuple:
                fields[key] = numbers(fields[key], key)
        if type(self.x_effects) is not tuple:
            rows = sequence(self.x_effects, "x_effects", MOST_X_EFFECTS)
            fields["x_effects"] = tuple(numbers(row, "x_effects") for row in rows)
        if not isinstance(self.weights, tuple | str | None):
            fields["weights"] = numbers(self.weights, "weights")
        if not isinstance(self.model, str):
            raise Invalid('The calibration\'s "model" must be a name, such as "line".', "model")
        if type(self.blanks) is not tuple or self.blanks:
            fields["blanks"] = numbers(self.blanks, "blanks")

    def _check_sample(self) -> None:
        fields = vars(self)
        fields["signals"] = numbers(self.signals, "signals")
        for key in ("signal_weight", "signal_u", "stated_u", "stated_u_rel"):
            if fields[key] is not None:
                fields[key] = positive(fields[key], key)
        if self.at is not None:
            vars(self)["at"] = number(self.at, "at")
        if not self.reads_a_sample:
            if self.at is not None and self.model == ADDITION:
                raise Invalid('"at" reads a line forwards. Give it the model "line".', "at")
            use = '"at"' if self.at is not None else 'The model "addition"'
            for key in _NO_SAMPLE:
                if getattr(self, key) not in (None, ()):
                    raise Invalid(f'{use} reads no sample from the line. Leave "{key}" out.', key)
            return
        if bool(self.signals) == (self.concentration is not None):
            raise Invalid(
                'A calibration needs either the sample\'s "signals" or its "concentration".',
                "signals",
            )
        if self.concentration is not None:
            vars(self)["concentration"] = number(self.concentration, "concentration")
        if self.replicates is None:
            return
        replicates = number(self.replicates, "replicates")
        if not (replicates.is_integer() and 1 <= replicates <= MOST_POINTS):
            raise Invalid(
                f'"replicates" counts the sample\'s readings: a whole number from 1 to '
                f"{MOST_POINTS}, not {replicates:g}.",
                "replicates",
            )
        if self.signals and replicates != len(self.signals):
            raise Invalid(
                f'"replicates" is {replicates:g}, but there are {len(self.signals)} "signals". '
                'Leave "replicates" out: it goes with "concentration".',
                "replicates",
            )
        vars(self)["replicates"] = int(replicates)


def _by_level(fit: Fit, known: ByLevel, value: float, p: int, own_s: float | None) -> Prediction:
    """Read a sample with the variance at its level, and Welch-Satterthwaite over its parts."""
    slope = fit.slope_at(value)
    readings, *between = known.noise.parts(value, fit.signal(value), slope, p)
    of_sample = (0.0 if own_s else readings, *between)
    parts = [
        own + hypot(*fit.curve_effects(value, factors)) ** 2
        for own, factors in zip(of_sample, known.parts, strict=True)
    ]
    own = (own_s / sqrt(p) if own_s else sqrt(readings)) / abs(slope)
    solution = sqrt(sum(between)) / abs(slope)
    shared = tuple([-effect / slope for effect in fit.curve_effects(value)])
    made = tuple([-effect / slope for effect in fit.curve_effects(value, known.preparation)])
    return Prediction(
        value=value,
        u=hypot(own, solution, *shared, *made),
        dof=max(satterthwaite(zip(parts, known.noise.dofs, strict=True)), 1.0),
        own=own,
        shared=shared,
        line=fit.key,
        between=solution,
        preparation=made,
        own_dof=p - 1 if own_s else None,
    )


def net_signal(signal: float, internal_standard: float | None = None, blank: float = 0.0) -> float:
    """The ratio to the internal standard, if any, less the blank's own ratio or signal."""
    if internal_standard is None:
        return signal - blank
    if internal_standard <= 0:
        raise Invalid(
            f"The internal standard's signal is {internal_standard:g}, so there is no ratio to it. "
            "Leave this reading out, or calibrate without the internal standard."
        )
    return signal / internal_standard - blank
