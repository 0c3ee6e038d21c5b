"""A sample read from a calibration: its concentration, and what makes that uncertain."""

from dataclasses import dataclass
from math import fsum, hypot, inf, sqrt

from labunc.errors import Invalid
from labunc.metrology.calibration.checks import MOST_POINTS, number, numbers
from labunc.metrology.calibration.detection import DetectionLimits, detection_limits
from labunc.metrology.calibration.fit import Fit
from labunc.metrology.calibration.fitting import Numbers, fit_line
from labunc.metrology.fields import positive

_STATE = 'State the calibration\'s uncertainty ("stated_u" or "stated_u_rel")'


@dataclass(frozen=True)
class Prediction:
    """A concentration read from a line.

    u² = own² + Σ shared². `own` is the noise of the sample's readings. `shared` are the signed
    effects of the line's independent variables, which are the same for every sample read from this
    `line`. All of them rest on one s, so together they are one term in Welch-Satterthwaite.
    """

    value: float
    u: float
    dof: float
    own: float
    shared: tuple[float, ...]
    line: str
    stated: bool = False


@dataclass(frozen=True)
class Calibration:
    """The standards, the model, and one sample: its `signals`, or a `concentration` already read.

    `s` is each point's standard deviation, for weights 1/s² without replicates. `u_x` and `u_y`
    fit errors in both axes; `signal_u` is then the u of one of the sample's signals. `blanks` are
    signals for the detection limits. The stated uncertainties, absolute and relative, apply only
    where the standards leave no scatter.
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

    def __post_init__(self) -> None:
        self._tidy()
        self._check_sample()
        fit = fit_line(self.x, self.y, self.model, self.weights, self.s, self.u_x, self.u_y)
        vars(self)["_fit"] = fit
        if fit.weighting == "given" and self.signal_weight is None:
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
        return detection_limits(self.fit, self.blanks)

    def predict(self) -> Prediction:
        """For a plain line, u = (s/b)·√(1/p + 1/n + (c₀ − c̄)²/Σ(cᵢ − c̄)²) (QUAM A5)."""
        fit = self.fit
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
        if self.signal_weight:
            u_signal = fit.s / sqrt(self.signal_weight)
        else:
            u_signal = self.signal_u or fit.u_signal(value)
        own = u_signal / sqrt(p) / abs(slope)
        shared = tuple([-effect / slope for effect in fit.curve_effects(value)])
        return Prediction(value, hypot(own, *shared), fit.dof, own, shared, fit.key)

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
        for key in ("x", "y", "s", "u_x", "u_y"):
            if type(fields[key]) is not tuple:
                fields[key] = numbers(fields[key], key)
        if not isinstance(self.weights, tuple | str | None):
            fields["weights"] = numbers(self.weights, "weights")
        if not isinstance(self.model, str):
            raise Invalid('The calibration\'s "model" must be a name, such as "line".', "model")
        fields["signals"] = numbers(self.signals, "signals")
        if type(self.blanks) is not tuple or self.blanks:
            fields["blanks"] = numbers(self.blanks, "blanks")
        for key in ("signal_weight", "signal_u", "stated_u", "stated_u_rel"):
            if fields[key] is not None:
                fields[key] = positive(fields[key], key)

    def _check_sample(self) -> None:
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
