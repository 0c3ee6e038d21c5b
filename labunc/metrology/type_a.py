"""Type A evaluations: uncertainty from the scatter of observations (GUM 4.2)."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import fsum, hypot, inf, isfinite, sqrt

from labunc.errors import Invalid
from labunc.metrology.distributions import f_tail

Readings = Sequence[float]


@dataclass(frozen=True)
class Estimate:
    """A value with its standard uncertainty. A precision is the factor 1, with a relative u."""

    value: float
    u: float
    dof: float = inf

    @property
    def u_rel(self) -> float:
        if self.value == 0:
            raise Invalid(
                "The mean is zero, so it has no relative uncertainty. Use readings of a solution "
                "that holds the analyte."
            )
        return self.u / abs(self.value)


def mean(readings: Readings) -> float:
    if not len(readings):
        raise Invalid("There are no readings. Enter at least one.")
    if not all(map(isfinite, readings)):
        raise Invalid("A reading is not a finite number. Correct it, or leave it out.")
    # Counted from the first reading, identical readings have no rounding error to pass for scatter.
    first = readings[0]
    return float(first + fsum([(reading - first) / len(readings) for reading in readings]))


def standard_deviation(readings: Readings) -> float:
    if len(readings) < 2:
        raise Invalid(
            "A standard deviation needs at least two readings. Add more, or state the uncertainty."
        )
    centre = mean(readings)
    return hypot(*[reading - centre for reading in readings]) / sqrt(len(readings) - 1)


def root_mean_square(values: Readings) -> float:
    return hypot(*values) / sqrt(len(values))


def mean_of(readings: Readings) -> Estimate:
    """The mean of repeated readings, with u = s/√n."""
    n = len(readings)
    u = standard_deviation(readings) / sqrt(n)
    return Estimate(value=mean(readings), u=u, dof=n - 1)


def repeatability(readings: Readings) -> Estimate:
    """The factor for the mean of these readings: u = s/(c̄·√n)."""
    average = mean_of(readings)
    return Estimate(value=1.0, u=average.u_rel, dof=average.dof)


def rsd(results: Readings) -> Estimate:
    """The factor for one result like these, such as a control chart's: u = s/c̄."""
    return pooled_rsd([results])


def rsd_of_mean(relative_sd: float, n: float) -> Estimate:
    """The factor for a mean of n readings of which only the RSD is known: u = RSD/√n."""
    if n < 2 or relative_sd < 0:
        raise Invalid("An RSD is zero or more, and comes from at least two readings. Check both.")
    return Estimate(value=1.0, u=relative_sd / sqrt(n), dof=n - 1)


def pooled_rsd(groups: Sequence[Readings]) -> Estimate:
    """The factor for one result, from groups at any levels: u = √(Σνᵢ·RSDᵢ²/Σνᵢ)."""
    spreads = [Estimate(mean(g), standard_deviation(g), len(g) - 1) for g in groups if len(g) > 1]
    if not spreads:
        raise Invalid("A precision needs at least two results of one sample. Add more results.")
    dof = sum(spread.dof for spread in spreads)
    u = hypot(*(sqrt(spread.dof / dof) * spread.u_rel for spread in spreads))
    return Estimate(value=1.0, u=u, dof=dof)


def duplicates(pairs: Sequence[Readings]) -> Estimate:
    """The pooled RSD of n duplicate samples, which comes to √(Σ(dᵢ/c̄ᵢ)²/2n)."""
    for row, pair in enumerate(pairs, start=1):
        if len(pair) != 2:
            raise Invalid(f"Duplicate {row} needs two results, not {len(pair)}. Correct it.")
    return pooled_rsd(pairs)


@dataclass(frozen=True)
class Anova:
    """One-way analysis of variance. `group_size` is the effective n₀ if the groups differ."""

    mean: float
    between_mean_square: float
    within_mean_square: float
    between_dof: int
    within_dof: int
    group_size: float

    @property
    def f(self) -> float:
        return self.between_mean_square / self.within_mean_square

    @property
    def p(self) -> float:
        return f_tail(self.f, self.between_dof, self.within_dof)

    @property
    def s_within(self) -> float:
        return sqrt(self.within_mean_square)

    @property
    def s_between(self) -> float:
        return sqrt(max(self.between_mean_square - self.within_mean_square, 0) / self.group_size)

    def precision(self, replicates: int = 1) -> Estimate:
        """The factor for the mean of replicates in one run: u = √(s²_between + s²_within/n)/c̄."""
        u = hypot(self.s_between, self.s_within / sqrt(replicates))
        dof: float = self.within_dof
        if self.s_between:
            between = self.between_mean_square / self.group_size
            dof = satterthwaite([(between, self.between_dof), (u**2 - between, self.within_dof)])
        return Estimate(value=1.0, u=Estimate(self.mean, u).u_rel, dof=max(dof, 1))

    def parts(self, replicates: int = 1) -> tuple[Estimate, Estimate]:
        """Split the precision into between and within runs, with the dof of the two together."""
        dof = self.precision(replicates).dof
        between, within = (
            Estimate(value=1.0, u=Estimate(self.mean, s).u_rel, dof=dof)
            for s in (self.s_between, self.s_within / sqrt(replicates))
        )
        return between, within


def anova(groups: Sequence[Readings]) -> Anova:
    """Split the scatter of runs with replicates into that within runs and that between them."""
    groups = [group for group in groups if len(group)]
    k, total = len(groups), sum(map(len, groups))
    if k < 2 or total == k:
        raise Invalid(
            "An analysis of variance needs at least two runs, and replicates in at least one. "
            "Add results, or use the control chart's precision."
        )
    # Results often share their leading digits, which would crowd out those that differ.
    origin = groups[0][0]
    shifted = [[result - origin for result in group] for group in groups]
    means = [mean(group) for group in shifted]
    grand = mean([result for group in shifted for result in group])
    between = fsum(len(g) * (m - grand) ** 2 for g, m in zip(shifted, means, strict=True))
    within = fsum((result - m) ** 2 for g, m in zip(shifted, means, strict=True) for result in g)
    if within == 0:
        raise Invalid("The replicates are identical in every run. Enter them with more digits.")
    return Anova(
        mean=origin + grand,
        between_mean_square=between / (k - 1),
        within_mean_square=within / (total - k),
        between_dof=k - 1,
        within_dof=total - k,
        group_size=(total - sum(len(group) ** 2 for group in groups) / total) / (k - 1),
    )


def isotope_ratio(aliquots: Sequence[Readings]) -> Estimate:
    """The mean of the aliquots' means, with u = √((s_a² + s_b²)/2 + u_mean²) for two of them.

    s is the standard deviation of an aliquot's mean, and u_mean that of the mean of the means.
    """
    if len(aliquots) == 1:
        return mean_of(aliquots[0])
    overall = mean_of([mean(aliquot) for aliquot in aliquots])
    within = [mean_of(aliquot) for aliquot in aliquots if len(aliquot) > 1]
    terms = [(part.u**2 / len(within), part.dof) for part in within]
    terms.append((overall.u**2, overall.dof))
    return Estimate(overall.value, sqrt(fsum(v for v, _ in terms)), satterthwaite(terms))


def mass_bias(reference: float, measured: Readings) -> Estimate:
    """The mean of K = R_reference/R_measured over the sequence, with u = s(K)/√m."""
    if min([reference, *measured]) <= 0:
        raise Invalid("Isotope ratios are above zero. Check the reference and measured ratios.")
    return mean_of([reference / ratio for ratio in measured])


def satterthwaite(terms: Iterable[tuple[float, float]]) -> float:
    """The degrees of freedom of a sum of (variance, dof), whose variances may be subtracted."""
    variances, dofs = zip(*terms, strict=True)
    total = fsum(variances)
    if total == 0:
        return min(dofs)
    inverse = fsum((v / total) ** 2 / dof for v, dof in zip(variances, dofs, strict=True))
    return 1 / inverse if inverse else inf
