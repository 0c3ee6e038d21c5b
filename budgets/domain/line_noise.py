"""What a run shows of the noise on one line: in its readings, between solutions, and in blanks."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from functools import cached_property
from math import hypot, inf, sqrt

import numpy as np

from budgets.domain.batch_limits import BatchLimits
from budgets.domain.level_line import LevelLine
from budgets.domain.lines import Point, RunLine
from budgets.domain.readings import Reading, SolutionKind
from budgets.domain.repeated_solutions import blanks_scatter, by_group, checks_on, sound_blanks
from labunc.errors import Invalid
from labunc.metrology.calibration import Noise
from labunc.metrology.calibration.between_solutions import (
    Standards,
    residual_repeats,
    with_between_solutions,
)
from labunc.metrology.calibration.fitting import refusing_extremes
from labunc.metrology.calibration.level_fit import BY_NOISE, rough_slope
from labunc.metrology.calibration.noise import Repeats
from labunc.metrology.calibration.reading_noise import pooled_noise
from labunc.metrology.distributions import t_quantile
from labunc.metrology.statement import percent, significant
from labunc.metrology.type_a import mean, standard_deviation

Off = list[tuple[Point, str]]

MOST_OFF = 2  # standards that are left out of one calibration
FEWEST_SPARE = 2  # degrees of freedom that must remain
# While a suspect is looked for, sound standards are taken to scatter by this much.
_SCREENING = 0.02


class LineNoise:
    """`series` are the line's calibrations in the run, each with the solutions that it serves.

    A fit that `keeps_standards`, such as the instrument's, rests on all of them, off or not.
    """

    def __init__(
        self,
        series: Mapping[int, RunLine],
        samples: Sequence[tuple[int, Reading]],
        earlier: Sequence[Repeats],
        limits: BatchLimits,
        keeps_standards: bool = False,
    ) -> None:
        self.keeps_standards = keeps_standards
        self.series, self.samples, self.earlier, self.limits = series, samples, earlier, limits

    @cached_property
    def readings(self) -> Noise:
        """The variance of one reading, pooled over all the run's solutions."""
        seen = [self.series[number].replicates(reading) for number, reading in self.samples]
        kinds = set(SolutionKind.values) - {SolutionKind.OTHER}
        for line in self.series.values():
            seen += [line.replicates(reading) for _, reading in line.in_use(*kinds)]
        with refusing_extremes():
            return pooled_noise([one for one in seen if one])

    @property
    def shows_scatter(self) -> bool:
        """Whether there are more standards than the curve needs, or the u has to be stated."""
        if not self._standards:
            return False
        if not self.readings.floor and not any(one.fit.s for one in self._fitted.values()):
            return False
        return any(len(one.x) > len(one.powers) for one in self._standards)

    @cached_property
    def from_standards(self) -> Noise:
        """The noise as the standards and earlier runs show it, by which the checks are judged."""
        return self._with_between(self._standards)

    @cached_property
    def noise(self) -> Noise:
        repeats = self._repeats
        noise = self._with_between(self._standards, repeats) if repeats else self.from_standards
        count, s = blanks_scatter(*self.blanks)
        return replace(noise, blanks=count, blanks_s=s)

    @cached_property
    def off(self) -> dict[int, Off]:
        """By series, the standards that read back far from the line through the others."""
        return {number: self._off(line) for number, line in self._fitted.items()}

    def left_out(self, number: int) -> Off:
        return [] if self.keeps_standards else self.off[number]

    @cached_property
    def blanks(self) -> tuple[list[float], list[float]]:
        """The concentrations of the sound procedural blanks, and of the sound check blanks."""
        found = []
        for kind in (SolutionKind.BLANK, SolutionKind.CHECK_BLANK):
            read = [
                c
                for line in self._provisional.values()
                for _, reading in line.in_use(kind)
                if (c := line.found(reading)) is not None
            ]
            found.append(sound_blanks(read, self.at_zero))
        return found[0], found[1]

    @cached_property
    def at_zero(self) -> float:
        """The least s of a solution that holds nothing, as a concentration."""
        for line in self._provisional.values():
            if isinstance(line, LevelLine) and self.shows_scatter:
                return line.own_u(0.0, self.usual_replicates)
        return sqrt(self.reading_variance(0.0))

    def reading_variance(self, at: float, flicker: bool = True) -> float:
        """The variance of a solution's mean that its readings explain, as a concentration."""
        noise = self.readings if flicker else replace(self.readings, flicker=0.0)
        signal, slope = at, 1.0
        for line in self._fitted.values():
            x = np.array([point.nominal for point in line.points])
            y = np.array([mean(point.responses) for point in line.points])
            slope = rough_slope(x, y, line.model) or inf
            signal = (y[x.argmin()] + slope * (at - x.min())) if slope < inf else 0.0
        return float(noise.of_reading(signal) / slope**2 / self.usual_replicates)

    @cached_property
    def usual_replicates(self) -> float:
        line = next(iter(self.series.values()))
        readings = [point.reading for point in line.standards] or [r for _, r in self.samples]
        counts = [own.n for reading in readings if (own := line.replicates(reading))]
        return float(np.median(counts)) if counts else 1.0

    def for_later_runs(self) -> list[Repeats]:
        """What this run alone shows of the scatter between solutions."""
        residuals = [one for s in self._standards for one in residual_repeats(s, self.noise)]
        return [*residuals, *self._repeats]

    @cached_property
    def _fitted(self) -> dict[int, RunLine]:
        """The series whose standards can be fitted."""
        fitted = {}
        for number, line in self.series.items():
            with suppress(Invalid):
                LevelLine(line, self.readings).as_standards()
                fitted[number] = line
        return fitted

    @cached_property
    def _standards(self) -> list[Standards]:
        return [
            LevelLine(line, self.readings, self.left_out(number)).as_standards()
            for number, line in self._fitted.items()
        ]

    @cached_property
    def _provisional(self) -> dict[int, RunLine]:
        """The lines by which checks and blanks are read before the noise is complete."""
        if not self.shows_scatter:
            return dict(self.series)
        return {
            number: LevelLine(_by_noise(line), self.from_standards, self.left_out(number))
            for number, line in self._fitted.items()
        }

    @cached_property
    def _repeats(self) -> list[Repeats]:
        """The scatter of repeated checks and check blanks. A failed check is a fault, not noise."""
        groups: list[list[float]] = [self.blanks[1]]
        first: dict[str, float] = {}
        for line in self._provisional.values():
            top = max(point.nominal for point in line.points)
            for group in by_group(checks_on(line, first)):
                groups.append(
                    [
                        one.found
                        for one in group
                        if self.limits.passes(one.recovery) and one.found < 1.2 * top
                    ]
                )
        return [
            Repeats(mean(g), len(g) - 1, standard_deviation(g) ** 2, self.reading_variance(mean(g)))
            for g in groups
            if len(set(g)) > 1
        ]

    def _with_between(
        self, standards: Sequence[Standards], repeats: Sequence[Repeats] = ()
    ) -> Noise:
        top = max(float(one.x.max()) for one in standards)
        ends = self.reading_variance(0.0), self.reading_variance(top)
        with refusing_extremes():
            return with_between_solutions(self.readings, standards, ends, repeats, self.earlier)

    def _off(self, plain: RunLine) -> Off:
        off: Off = []
        while len(off) < MOST_OFF:
            line = LevelLine(plain, self.readings, off)
            standards = line.as_standards()
            if len(standards.x) - 1 - len(standards.powers) < FEWEST_SPARE:
                break
            suspect = _suspect(standards, self.limits.standard / 100)
            if suspect is None or not (reason := self._why_off(line, line.points[suspect])):
                break
            off = [*off, (line.points[suspect], reason)]
        return off

    def _why_off(self, line: LevelLine, point: Point) -> str:
        """Judge a standard by the line and the scatter of the others."""
        without = [*line.off, (point, "")]
        try:
            standards = LevelLine(line.plain, self.readings, without).as_standards()
            others = LevelLine(_by_noise(line.plain), self._with_between([standards]), without)
            found = others.fit.concentration(mean(point.responses))
            u = hypot(
                others.own_u(point.nominal, self.usual_replicates), others.line_u(point.nominal)
            )
        except Invalid:
            return ""
        gap, dof = abs(found - point.nominal), max(others.fit.dof, 3.0)
        if gap < self.limits.standard / 100 * point.nominal or gap < t_quantile(0.995, dof) * u:
            return ""
        return reads_back(point, found)


def reads_back(point: Point, found: float) -> str:
    if not point.nominal:
        return f"it reads {significant(found)} on the line through the standards"
    return f"it reads back at {percent(100 * found / point.nominal, 0)} of its nominal value"


def _by_noise(line: RunLine) -> RunLine:
    """The same line with labunc's weights. Its points are the very same objects."""
    if line.fitting.weighting == BY_NOISE:
        return line
    other = copy(line)
    other.fitting = replace(line.fitting, weighting=BY_NOISE)
    vars(other)["points"] = line.points
    return other


def _suspect(standards: Standards, limit: float) -> int | None:
    """The point that the others predict worst, if they miss it by more than the limit."""
    x, lowest = standards.x, np.abs(standards.x[standards.x != 0]).min()
    root = np.sqrt(standards.expected + (_SCREENING * np.maximum(np.abs(x), lowest)) ** 2)
    q = np.linalg.qr(standards.design / root[:, None])[0]
    scaled = standards.found / root
    free = np.maximum(1 - np.square(q).sum(axis=1), 1e-9)
    residuals = scaled - q @ (q.T @ scaled)
    worst = int(np.argmax(residuals**2 / free))
    missed = abs(residuals[worst]) * root[worst] / free[worst]
    # A blank has no nominal value to be off by, so it is held against half the lowest standard.
    allowed = limit * abs(x[worst]) if x[worst] else lowest / 2
    return worst if missed > allowed and residuals[worst] ** 2 / free[worst] > 9 else None
