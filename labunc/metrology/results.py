"""What an evaluation gives. Infinite degrees of freedom are math.inf here, and null in JSON."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from labunc.metrology.calibration import DetectionLimits, Fit
from labunc.metrology.coverage import probability_covered
from labunc.metrology.document import Document, Finding, Input
from labunc.metrology.statement import below_limit, coverage_text


def percent_of(uncertainty: float, value: float) -> float | None:
    """A relative uncertainty, in per cent. A value of zero has none."""
    return 100 * uncertainty / abs(value) if value else None


@dataclass(frozen=True)
class ComponentResult:
    label: str
    group: str
    distribution: str
    type: str  # "A" for a standard uncertainty with finite degrees of freedom, else "B"
    width: float  # as stated, in the input's unit
    divisor: float
    u: float  # its effect on the input, in the input's unit
    dof: float
    shared: str | None
    contribution: float  # in the result's unit, never negative
    percent: float


@dataclass(frozen=True)
class InputResult:
    name: str
    label: str
    unit: str
    source: str
    value: float
    u: float
    dof: float
    sensitivity: float  # result unit per input unit; NaN for an exact input that has none
    contribution: float  # |sensitivity| · u
    percent: float  # of the combined variance
    components: tuple[ComponentResult, ...]
    input: Input

    @property
    def u_rel(self) -> float | None:
        return self.u / abs(self.value) if self.value else None

    @property
    def fit(self) -> Fit | None:
        return self.input.calibration.fit if self.input.calibration else None

    @property
    def limits(self) -> DetectionLimits | None:
        return self.input.calibration.limits if self.input.calibration else None


@dataclass(frozen=True)
class Node:
    """A bone of the cause-and-effect tree. Its share is the sum of its children's, except that
    the measurand's also holds the covariance."""

    name: str  # the symbol; below an input, that input's
    label: str
    kind: str  # measurand, branch, input, group or component
    source: str
    percent: float
    contribution: float
    children: tuple["Node", ...] = ()

    def walk(self) -> Iterator["Node"]:
        yield self
        for child in self.children:
            yield from child.walk()


@dataclass(frozen=True)
class Branch:
    """The quantity that an earlier line of the equation works out."""

    name: str
    label: str
    value: float
    unit: str


@dataclass(frozen=True)
class Covariance:
    """What correlations and shared sources add to the inputs' variances; it may be negative."""

    variance: float
    percent: float


@dataclass(frozen=True)
class Shift:
    """One column of a Kragten sheet: the result with one input raised by its u."""

    name: str
    value: float
    change: float


@dataclass(frozen=True)
class Kragten:
    u: float | None  # None if a shifted input leaves the equation's domain
    shifts: tuple[Shift, ...]


@dataclass(frozen=True)
class PowerLaw:
    u: float | None  # None if an uncertain input is zero, and so has no relative uncertainty
    applies: bool


@dataclass(frozen=True)
class Histogram:
    edges: tuple[float, ...]  # one more than there are bins
    centres: tuple[float, ...]
    density: tuple[float, ...]
    first_order: tuple[float, ...]  # the first-order density at the centres; empty if u = 0


@dataclass(frozen=True)
class MonteCarlo:
    trials: int
    seed: int
    mean: float
    u: float
    symmetric: tuple[float, float]
    shortest: tuple[float, float]
    confirms_first_order: bool
    probability: float
    median: float
    first_order: tuple[float, float]  # the interval under test, at the same probability
    gap: float  # the larger distance between its ends and those of `symmetric`
    noise: float  # how far chance alone may have moved those ends
    tolerance: float  # the largest gap that confirms it
    covered: float  # the share of the trials that lie within the reported value ± U
    failed: int  # trials outside the equation's domain, left out of the figures
    adaptive: bool
    stable: bool  # the figures have settled to two significant digits of u
    finite_variance: bool  # if not, the intervals hold but u does not
    notes: tuple[str, ...]  # sentences to show with the figures
    histogram: Histogram
    contradicts_first_order: bool = False  # by enough to raise a finding
    if_linear: float = 0.0  # the half-width that the inputs' t distributions alone would give

    @property
    def verdict(self) -> str:
        if self.confirms_first_order:
            return "confirms the first order"
        if self.contradicts_first_order:
            return "contradicts the first order"
        return "differs, but does not contradict the first order"


@dataclass(frozen=True)
class Conformity:
    probability: float  # that the true value lies within the limits
    accepted: bool
    acceptance_lower: float | None
    acceptance_upper: float | None
    guard_band: float
    rule: str


@dataclass(frozen=True)
class Result:
    """The headline of a budget."""

    value: float
    unit: str
    u: float
    dof: float
    k: float
    U: float
    statement: str
    findings: tuple[Finding, ...]
    conformity: Conformity | None
    percents: dict[str, float]  # by input name, in the document's order
    contributions: dict[str, float]
    sensitivities: dict[str, float]
    covariance: Covariance | None  # None when the inputs are independent
    document: Document
    loq: float | None = field(default=None, kw_only=True)  # in the result's unit, with `reporting`
    interval: tuple[float, float] | None = field(default=None, kw_only=True)  # with `bounds`

    def effect_of(self, name: str) -> float:
        """An input's contribution with its sign: cᵢ·uᵢ."""
        return math.copysign(self.contributions[name], self.sensitivities[name])

    @property
    def U_percent(self) -> float | None:
        return percent_of(self.U, self.value)

    @property
    def u_rel(self) -> float | None:
        return self.u / abs(self.value) if self.value else None

    @property
    def below_loq(self) -> bool:
        return any(finding.code == "below-loq" for finding in self.findings)

    @property
    def reported(self) -> str:
        """What goes to the client: the statement, or such as "< 0.012 µg/L"."""
        return below_limit(self.loq, self.unit) if self.below_loq else self.statement

    @property
    def held_back(self) -> bool:
        return bool(self.document.reporting and self.document.reporting.held_back)

    @property
    def coverage_text(self) -> str:
        asked = self.document.coverage.probability
        return coverage_text(
            self.k, asked or probability_covered(self.k, self.dof), exact=bool(asked)
        )


@dataclass(frozen=True)
class Evaluation(Result):
    """The whole budget."""

    measurand: str
    inputs: tuple[InputResult, ...]
    branches: tuple[Branch, ...]
    tree: Node
    kragten: Kragten
    power_law: PowerLaw
    monte_carlo: MonteCarlo | None
    agreement: str  # a sentence or two on whether the ways to combine agree
