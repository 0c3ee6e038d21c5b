"""The budget document: the equation, its inputs and their evidence. Checked once, when made."""

import datetime
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from labunc.errors import Invalid
from labunc.metrology import fields
from labunc.metrology.calibration import Calibration
from labunc.metrology.distributions import coverage_factor
from labunc.metrology.equation import MAX_LENGTH, check_name, parse_equation
from labunc.metrology.molar_mass import UNIT as MOLAR_MASS_UNIT
from labunc.metrology.molar_mass import atoms_in

FORMAT = 1
MAX_INPUTS = 500
MAX_COMPONENTS = 5000
MAX_READINGS = 100_000
MAX_CORRELATIONS = 5000

# Half-width over standard uncertainty (GUM 4.3.7, 4.3.9, H.1.3.4).
DIVISORS = {"rectangular": math.sqrt(3), "triangular": math.sqrt(6), "arcsine": math.sqrt(2)}
DISTRIBUTIONS = ("normal", "t", *DIVISORS)
EVIDENCE_KINDS = ("certificate", "stated", "data", "working", "file", "simulated", "note")
TREATMENTS = ("none", "correct", "enlarge", "accept")
PROPORTIONAL = "proportional"
RULES = ("simple_acceptance", "guarded_acceptance", "guarded_rejection")

# The keys that give a component's size, and the sets of them that each kind of distribution takes.
_SIZES = (
    ("standard", fields.not_negative),
    ("expanded", fields.not_negative),
    ("half_width", fields.not_negative),
    ("k", fields.positive),
    ("probability", fields.probability),
)
_BOUNDED = [["half_width"]], '"half_width"'
_UNBOUNDED = (
    [["standard"], ["expanded", "k"], ["expanded", "probability"]],
    '"standard", or "expanded" with either "k" or "probability"',
)

TextMap = Mapping[str, str] | tuple[tuple[str, str], ...]


def _keep(part: object, **checked: Any) -> None:
    """Store the checked form of fields on a frozen dataclass that is being made."""
    vars(part).update(checked)


@dataclass(frozen=True)
class Component:
    """One effect on an input, with its distribution."""

    distribution: str = "normal"
    standard: float | None = None
    expanded: float | None = None
    k: float | None = None
    probability: float | None = None
    half_width: float | None = None
    dof: float | None = None
    relative: bool = False
    shared: str | None = None  # one random variable wherever this key appears
    label: str = ""
    group: str = ""  # a level of the tree between input and component
    sensitivity: float = 1.0  # signed, from the effect to its input
    ensemble: str = ""  # components whose sizes rest on one estimated standard deviation

    def __post_init__(self) -> None:
        fields.choice(self.distribution, "distribution", DISTRIBUTIONS)
        fields.text(self.label, "label")
        fields.text(self.group, "group")
        fields.text(self.ensemble, "ensemble")
        fields.flag(self.relative, "relative")
        _keep(
            self,
            shared=None if self.shared is None else fields.text(self.shared, "shared") or None,
            dof=fields.degrees_of_freedom(self.dof),
            sensitivity=fields.number(self.sensitivity, "sensitivity"),
        )
        self._check_width()

    def _check_width(self) -> None:
        stated, given = vars(self), []
        for key, check in _SIZES:
            if stated[key] is not None:
                stated[key] = check(stated[key], key)
                given.append(key)
        allowed, needs = _BOUNDED if self.distribution in DIVISORS else _UNBOUNDED
        if given not in allowed:
            has = " and ".join(f'"{key}"' for key in given) or "no size"
            raise Invalid(
                f"The {self.distribution} distribution needs {needs}; this component has {has}.",
                next(iter(given), "distribution"),
            )

    @property
    def width(self) -> float:
        """The figure as stated: a standard or expanded uncertainty, or a half-width."""
        return self.standard or self.expanded or self.half_width or 0.0

    @property
    def divisor(self) -> float:
        """What turns the stated width into a standard uncertainty."""
        if self.probability is not None:
            dof = self.dof if self.distribution == "t" else None
            return coverage_factor(self.probability, dof or math.inf)
        return self.k or DIVISORS.get(self.distribution, 1.0)

    def u(self, value: float = 1.0) -> float:
        """Standard uncertainty of the effect on an input of this value, before `sensitivity`."""
        return self.width / self.divisor * (abs(value) if self.relative else 1.0)


@dataclass(frozen=True)
class Evidence:
    """What a figure rests on. `ref` names the record, as in "certificate:12"."""

    kind: str
    text: str
    ref: str = ""
    issuer: str = ""
    number: str = ""
    valid_from: datetime.date | None = None
    valid_until: datetime.date | None = None
    sha256: str = ""

    def __post_init__(self) -> None:
        fields.choice(self.kind, "kind", EVIDENCE_KINDS)
        for key in ("text", "ref", "issuer", "number", "sha256"):
            fields.text(getattr(self, key), key)
        _keep(
            self,
            valid_from=fields.day(self.valid_from, "valid_from"),
            valid_until=fields.day(self.valid_until, "valid_until"),
        )


@dataclass(frozen=True)
class Recovery:
    """A measured recovery, and what the method does about it."""

    value: float
    u: float
    dof: float | None = None
    treatment: str = "none"
    reason: str = ""

    def __post_init__(self) -> None:
        fields.choice(self.treatment, "treatment", TREATMENTS)
        if not fields.text(self.reason, "reason").strip() and self.treatment == "accept":
            raise Invalid("Give the reason for accepting the recovery as it is.", "reason")
        _keep(
            self,
            value=fields.number(self.value, "value"),
            u=fields.not_negative(self.u, "u"),
            dof=fields.degrees_of_freedom(self.dof),
        )

    @property
    def t(self) -> float:
        """How many standard uncertainties the recovery lies from 1."""
        if not self.u:
            return 0.0 if self.value == 1 else math.inf
        return abs(1 - self.value) / self.u

    @property
    def critical(self) -> float:
        """The two-sided 95 % value of t."""
        return coverage_factor(0.95, self.dof or math.inf)

    @property
    def is_significant(self) -> bool:
        return self.t > self.critical


@dataclass(frozen=True)
class Input:
    """One symbol of the equation: a value, readings or a calibration, and further components."""

    name: str
    label: str = ""
    unit: str = ""
    value: float | None = None
    readings: Sequence[float] | None = None
    calibration: Calibration | None = None
    components: Sequence[Component] = ()
    source: str = ""  # the kind of source, which gives the colour
    evidence: Sequence[Evidence] = ()
    holds: Sequence[str] = ()  # effects that no other input should hold too
    recovery: Recovery | None = None
    loq: float | None = None
    per_sample: bool = False  # its errors are the same in all determinations of a sample
    formula: str | None = None  # chemical; the input is its molar mass
    precision_dof: float | None = None  # of the replicates that alone show how portions scatter

    def __post_init__(self) -> None:
        fields.flag(self.per_sample, "per_sample")
        check_name(fields.text(self.name, "name"))
        fields.text(self.label, "label")
        fields.text(self.source, "source")
        ways = self.value, self.readings, self.calibration, self.formula
        if sum(way is not None for way in ways) != 1:
            raise Invalid(
                'Give exactly one of "value", "readings" and "calibration", or a "formula".',
                "value",
            )
        if self.formula is not None:
            atoms_in(fields.text(self.formula, "formula"))
        _keep(
            self,
            unit=fields.text(self.unit, "unit").strip(),
            components=fields.parts(self.components, "components", Component, MAX_COMPONENTS),
            evidence=fields.parts(self.evidence, "evidence", Evidence, 1000),
            holds=fields.sequence(self.holds, "holds", 100),
        )
        for effect in self.holds:
            fields.text(effect, "holds")
        if self.value is not None:
            _keep(self, value=fields.number(self.value, "value"))
        if self.loq is not None:
            _keep(self, loq=fields.not_negative(self.loq, "loq"))
        if self.precision_dof is not None:
            _keep(self, precision_dof=fields.positive(self.precision_dof, "precision_dof"))
        if self.readings is not None:
            readings = fields.sequence(self.readings, "readings", MAX_READINGS)
            if len(readings) < 2:
                raise Invalid(
                    '"readings" needs at least two to show a scatter. '
                    'Give a single reading as "value", with its components.',
                    "readings",
                )
            _keep(self, readings=tuple(fields.number(one, "readings") for one in readings))

    def with_evidence(self, more: Sequence[Evidence]) -> "Input":
        evidence = fields.parts((*self.evidence, *more), "evidence", Evidence, 1000)
        return fields.changed(self, evidence=evidence, _quantity=None)


@dataclass(frozen=True)
class Correlation:
    a: str
    b: str
    r: float

    def __post_init__(self) -> None:
        if fields.text(self.a, "a") == fields.text(self.b, "b"):
            raise Invalid(f'A correlation needs two inputs, but names "{self.a}" twice.', "b")
        _keep(self, r=fields.number(self.r, "r"))
        if abs(self.r) > 1:
            raise Invalid(f'A correlation "r" lies between -1 and 1, but is {self.r:g}.', "r")


@dataclass(frozen=True)
class Coverage:
    """A fixed coverage factor, or a probability from which it follows. Neither means k = 2."""

    k: float | None = None
    probability: float | None = None

    def __post_init__(self) -> None:
        if self.probability is None:
            _keep(self, k=2.0 if self.k is None else fields.positive(self.k, "k"))
        elif self.k is None:
            _keep(self, probability=fields.probability(self.probability))
        else:
            raise Invalid('Give the coverage either as "k" or as "probability", not both.', "k")


@dataclass(frozen=True)
class Limits:
    """A specification in the result's unit, and the rule that decides on conformity."""

    lower: float | None = None
    upper: float | None = None
    rule: str = "simple_acceptance"
    probability: float | None = None  # of the guard band; without it the band is U
    uncertainty: str | None = None  # PROPORTIONAL takes u at each limit, as u·limit/value

    def __post_init__(self) -> None:
        fields.choice(self.rule, "rule", RULES)
        _check_ends(self, "limit")
        if self.uncertainty is not None:
            fields.choice(self.uncertainty, "uncertainty", ("constant", PROPORTIONAL))
        if self.uncertainty == PROPORTIONAL and min(self.lower or 0, self.upper or 0) < 0:
            raise Invalid("A proportional uncertainty needs limits of zero or more.", "uncertainty")
        if self.probability is not None:
            _keep(self, probability=fields.probability(self.probability))
            if self.probability < 0.5:
                raise Invalid(
                    'The "probability" of a guard band is at least 0.5. '
                    f"Did you mean {1 - self.probability:g}?",
                    "probability",
                )


@dataclass(frozen=True)
class Bounds:
    """The values that the measurand can take at all, in the result's unit."""

    lower: float | None = None
    upper: float | None = None

    def __post_init__(self) -> None:
        _check_ends(self, "bound")


@dataclass(frozen=True)
class Reporting:
    """Has the result judged as a laboratory reports it: against its LOQ, and with no decision on
    conformity where the figures allow none.

    The LOQ is `loq`, in the result's unit, or follows from that of the input `loq_of`. With `net`
    a blank is subtracted from that input, and the limit applies to what is left. `held_back`
    says that a failed check of the batch stands against the result. With `factor` its distribution
    is skewed, and it is stated with an uncertainty factor: x ×/÷ exp(U/x).
    """

    loq: float | None = None
    loq_of: str = ""
    net: bool = False
    held_back: bool = False
    factor: bool = False

    def __post_init__(self) -> None:
        for key in ("net", "held_back", "factor"):
            fields.flag(getattr(self, key), key)
        if fields.text(self.loq_of, "loq_of") and self.loq is not None:
            raise Invalid('Give the limit either as "loq" or by "loq_of", not both.', "loq")
        if self.loq is not None:
            _keep(self, loq=fields.number(self.loq, "loq"))


def _check_ends(part: Limits | Bounds, what: str) -> None:
    for key in ("lower", "upper"):
        if getattr(part, key) is not None:
            _keep(part, **{key: fields.number(getattr(part, key), key)})
    if part.lower is None and part.upper is None:
        message = f'{what.capitalize()}s need a "lower" {what}, an "upper" {what} or both.'
        raise Invalid(message, "upper")
    if part.lower is not None and part.upper is not None and part.lower >= part.upper:
        raise Invalid(
            f"The lower {what} ({part.lower:g}) must be below the upper ({part.upper:g}).", "lower"
        )


@dataclass(frozen=True)
class Finding:
    """Something that a reviewer must see: what, why it matters, and what to do."""

    code: str
    message: str
    input: str = ""

    def __post_init__(self) -> None:
        fields.text(self.code, "code")
        fields.text(self.message, "message", longest=10 * fields.MAX_TEXT)
        fields.text(self.input, "input")


@dataclass(frozen=True)
class Document:
    """All that is needed to recompute a budget. `about` and `labels` are kept as pairs."""

    equation: str
    inputs: Sequence[Input]
    unit: str = ""
    correlations: Sequence[Correlation] = ()
    coverage: Coverage = Coverage()
    limits: Limits | None = None
    title: str = ""
    date: datetime.date | None = None
    about: TextMap = ()
    labels: TextMap = ()
    findings: Sequence[Finding] = ()  # those that only the records can know
    bounds: Bounds | None = None
    reporting: Reporting | None = None

    def __post_init__(self) -> None:
        fields.text(self.equation, "equation", longest=MAX_LENGTH)
        fields.text(self.title, "title")
        _keep(
            self,
            inputs=fields.parts(self.inputs, "inputs", Input, MAX_INPUTS),
            unit=fields.text(self.unit, "unit").strip(),
            correlations=fields.parts(
                self.correlations, "correlations", Correlation, MAX_CORRELATIONS
            ),
            date=fields.day(self.date, "date"),
            about=fields.text_map(self.about, "about"),
            labels=fields.text_map(self.labels, "labels"),
            findings=fields.parts(self.findings, "findings", Finding, 1000),
        )
        self._give_molar_masses_their_unit()
        check_component_count(sum(len(given.components) for given in self.inputs))
        names = [given.name for given in self.inputs]
        parse_equation(self.equation).check_inputs(names)
        self._check_correlations(names)
        if self.reporting and self.reporting.loq_of not in ("", *names):
            name = fields.quoted(self.reporting.loq_of)
            raise Invalid(f'"loq_of" names {name}, which is not an input.', "reporting")

    def for_sample(
        self, sample: str, title: str, inputs: Sequence[Input], findings: Sequence[Finding]
    ) -> "Document":
        """The same budget for another sample, whose inputs have the same names and order."""
        inputs = fields.parts(inputs, "inputs", Input, MAX_INPUTS)
        assert [one.name for one in inputs] == [one.name for one in self.inputs]
        check_component_count(sum([len(given.components) for given in inputs]))
        other = fields.changed(
            self,
            title=fields.text(title, "title"),
            about=tuple((dict(self.about) | {"sample": fields.text(sample, "about")}).items()),
            inputs=inputs,
            findings=fields.parts(findings, "findings", Finding, 1000),
        )
        other._give_molar_masses_their_unit()
        return other

    def _give_molar_masses_their_unit(self) -> None:
        bare = [given for given in self.inputs if given.formula and not given.unit]
        if bare and any(given.unit for given in self.inputs):
            inputs = [
                replace(given, unit=given.unit or MOLAR_MASS_UNIT) if given.formula else given
                for given in self.inputs
            ]
            _keep(self, inputs=tuple(inputs))

    def _check_correlations(self, names: list[str]) -> None:
        pairs = set()
        for correlation in self.correlations:
            pair = frozenset((correlation.a, correlation.b))
            for name in pair.difference(names):
                raise Invalid(
                    f"A correlation names {fields.quoted(name)}, which is not an input."
                    + fields.did_you_mean(name, names),
                    "correlations",
                )
            if pair in pairs:
                raise Invalid(
                    f'The correlation of "{correlation.a}" and "{correlation.b}" is given twice. '
                    "Remove one.",
                    "correlations",
                )
            pairs.add(pair)


def check_component_count(count: int) -> None:
    if count > MAX_COMPONENTS:
        raise Invalid(f"A document holds at most {MAX_COMPONENTS:,} components.", "inputs")
