"""One line of one run: which solutions make its calibration, and how a sample is read from it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from statistics import median
from typing import Any

from budgets.domain.causes import Page, incomplete
from budgets.domain.definition import Line
from budgets.domain.preparation import Preparation
from budgets.domain.readings import Reading, SolutionKind
from budgets.domain.records import SolutionData
from labunc.errors import Invalid
from labunc.metrology.calibration import Calibration, DetectionLimits, Fit, fit_line
from labunc.metrology.calibration.detection import detection_limits, from_blank_results, from_blanks
from labunc.metrology.calibration.level_fit import BY_NOISE
from labunc.metrology.calibration.prediction import ADDITION
from labunc.metrology.calibration.reading_noise import Replicates
from labunc.metrology.type_a import mean, mean_of, standard_deviation

BLANKS = (SolutionKind.BLANK, SolutionKind.CHECK_BLANK)
FEWEST_BLANKS = 3  # two readings say next to nothing of their scatter
USUAL_REPLICATES = 3  # behind an RSD whose number of readings the file does not give
WEIGHTINGS = (
    (BY_NOISE, "1/u², by the noise at each level"),
    ("equal", "Equal"),
    ("1/x", "1/x"),
    ("1/x²", "1/x²"),
    ("1/s²", "1/s²"),
    ("given", "Given for each standard"),
    ("both_axes", "Errors in both axes"),
)
BLANK_USES = (
    ("point", "A point at zero"),
    ("unused", "Not a point"),
    ("subtracted", "Subtracted from every signal"),
    ("subtracted_point", "Subtracted, and a point at zero"),
    ("origin_point", "Signals are net; add the point (0, 0)"),
)


@dataclass(frozen=True)
class Fitting:
    """The calibration source's fields of the same names."""

    model: str = "line"
    weighting: str = "equal"
    blank: str = "point"
    response: str = "signal"


@dataclass(frozen=True)
class Point:
    """A standard or the calibration blank, with a response for each of its readings."""

    name: str
    nominal: float
    responses: tuple[float, ...]
    reading: Reading


class RunLine:
    """A line as the studies fit it: every reading is a point, and they share one scatter."""

    def __init__(
        self,
        line: Line,
        fitting: Fitting,
        solutions: Sequence[SolutionData],
        preparation: Preparation | None = None,
    ) -> None:
        self.preparation = preparation or Preparation()
        self.line = line
        self.fitting = fitting
        self.is_addition = fitting.model == ADDITION  # then each sample has a line of its own
        self.by_internal_standard = fitting.response == "ratio"
        self.read = [
            (solution, reading)
            for solution in solutions
            if (reading := solution.reading(line.name))
        ]
        self._first: Calibration | None = None

    def in_use(self, *kinds: str) -> list[tuple[str, Reading]]:
        """The readings of the solutions of these kinds that are not left out, with their names."""
        return [
            (solution.name, reading)
            for solution, reading in self.read
            if solution.kind in kinds and not (solution.left_out or reading.left_out)
        ]

    @cached_property
    def standards(self) -> list[Point]:
        """The standards in use. One with no nominal concentration does not hold this analyte."""
        return [
            Point(
                name,
                self.preparation.nominal(name, reading.nominal),
                self.responses(reading, name),
                reading,
            )
            for name, reading in self.in_use(SolutionKind.STANDARD)
            if reading.nominal is not None and reading.signals and not self.is_addition
        ]

    @cached_property
    def nominals(self) -> list[float]:
        """The nominal concentrations of all standards in use, also those without signals."""
        readings = [reading for _, reading in self.in_use(SolutionKind.STANDARD)]
        return [reading.nominal for reading in readings if reading.nominal is not None]

    @cached_property
    def unused(self) -> list[tuple[str, str]]:
        """Each standard or calibration blank that does not count, with the reason."""
        unused = []
        for solution, reading in self.read:
            if solution.kind not in (SolutionKind.STANDARD, SolutionKind.CALIBRATION_BLANK):
                continue
            if reason := solution.left_out or reading.left_out:
                unused.append((solution.name, reason))
            elif reading.flag and not reading.signals:
                unused.append((solution.name, f'no signal, flagged "{reading.flag}"'))
            elif solution.kind == SolutionKind.STANDARD and reading.nominal is None:
                unused.append((solution.name, "no nominal concentration"))
        return unused

    @cached_property
    def points(self) -> list[Point]:
        """What the line is fitted to."""
        blank, model = self.fitting.blank, self.model
        if blank == "origin_point":
            zero = Reading(nominal=0, signals=(0.0,))
            return (
                self.standards
                if model == "origin"
                else [Point("0", 0, (0.0,), zero), *self.standards]
            )
        if model != "blank" and (blank in ("unused", "subtracted") or model == "origin"):
            return self.standards
        blanks = [
            Point(name, 0.0, self.responses(reading, name), reading)
            for name, reading in self.in_use(SolutionKind.CALIBRATION_BLANK)
            if reading.signals
        ]
        return [*blanks, *self.standards]

    @cached_property
    def fit(self) -> Fit:
        return fit_line(**self._arguments)

    @property
    def limits(self) -> DetectionLimits | None:
        return detection_limits(self.fit, self._blank_responses)

    @property
    def limits_from_blanks(self) -> DetectionLimits | None:
        """LOD and LOQ from the blanks' signals, else from the instrument's concentrations."""
        with suppress(Invalid):  # a stated uncertainty must not wait for a line that can be fitted
            if self.standards and self._blank_responses:
                return from_blanks(self.fit, self._blank_responses)
        found = [c for _, reading in self.in_use(*BLANKS) for c in reading.concentrations]
        return from_blank_results(found) if len(found) >= FEWEST_BLANKS else None

    def responses(self, reading: Reading, name: str = "") -> tuple[float, ...]:
        """A solution's signals as the line takes them."""
        try:
            responses = reading.responses(self.by_internal_standard)
        except Invalid as error:
            raise Invalid(f"{name}: {error}" if name else str(error)) from None
        offset = self._subtracted
        return tuple([response - offset for response in responses]) if offset else responses

    def concentration(self, reading: Reading) -> float:
        """Read a concentration from our line, or take the instrument's if there are no signals."""
        if reading.signals and (self.standards or not reading.concentrations):
            return self.fit.concentration(mean(self.responses(reading)))
        if not reading.concentrations:
            raise incomplete(no_reading(reading), Page.CALIBRATION, Page.SAMPLES)
        return mean(reading.concentrations)

    def need_standards(self) -> None:
        if self.standards:
            return
        left_out = [
            bool(solution.left_out or reading.left_out)
            for solution, reading in self.read
            if solution.kind == SolutionKind.STANDARD and reading.nominal is not None
        ]
        if left_out and all(left_out):
            raise Invalid(
                f"All standards of {self.line.name} are left out, so the line gives no results."
            )
        raise Invalid(
            f"{self.line.name} has no standards with a nominal concentration and signals. "
            "Enter them, or state the calibration's uncertainty."
        )

    def found(self, reading: Reading | None) -> float | None:
        """The concentration, or None if the reading gives none."""
        with suppress(Invalid):
            return self.concentration(reading) if reading and not self.is_addition else None
        return None

    def internal_standard_response(self, reading: Reading) -> float | None:
        """A solution's internal standard, as a fraction of its median in the calibration."""
        if not (reading.internal_standard and self._internal_standard):
            return None
        return max(mean(reading.internal_standard), 0.0) / self._internal_standard

    @cached_property
    def _internal_standard(self) -> float:
        read = self.in_use(SolutionKind.STANDARD, SolutionKind.CALIBRATION_BLANK)
        means = [
            mean(reading.internal_standard) for _, reading in read if reading.internal_standard
        ]
        return max(median(means), 0.0) if means else 0.0

    def replicates(self, reading: Reading) -> Replicates | None:
        """The mean, variance and number of a solution's responses or, where the line has no
        signals, of its concentrations."""
        values, offset = reading.concentrations, 0.0
        if self.standards or self.is_addition:
            try:
                values, offset = self.responses(reading), self._subtracted
            except Invalid:
                return None
        if len(values) > 1:
            return _replicates(values)
        if not values:
            return None
        n = reading.replicates or (USUAL_REPLICATES if reading.rsd_percent else 1)
        return Replicates(
            values[0], ((reading.rsd_percent or 0) / 100 * (values[0] + offset)) ** 2, n
        )

    def calibration(self, reading: Reading) -> Calibration:
        """The line with this sample on it, for the budget document."""
        # Where each standard is a mean, the scatter about the line is that of means.
        of_means = self._of_means
        count = len(reading.signals or reading.concentrations)
        if count == 1 and reading.replicates:
            count = int(reading.replicates)
        sample: dict[str, Any]
        if reading.signals and (count == len(reading.signals) or of_means):
            responses = self.responses(reading)
            sample = {"signals": (mean(responses),) if of_means else responses}
        else:
            sample = {
                "concentration": self.concentration(reading),
                "replicates": 1 if of_means else count,
            }
        if self.fitting.weighting == "given":
            sample["signal_weight"] = reading.weight or self.fit.weight_at(
                self.concentration(reading)
            )
        return self._with_sample(sample, blanks=self._blank_responses)

    def _with_sample(self, sample: dict[str, Any], **more: Any) -> Calibration:
        """The line is checked and fitted for its first sample, and the others share that."""
        if self._first is None:
            self._first = Calibration(**self._arguments, **more, **sample)
            return self._first
        return self._first.for_sample(**sample)

    @cached_property
    def _of_means(self) -> bool:
        both_axes = self.fitting.weighting == "both_axes"
        return both_axes or any(point.reading.is_mean for point in self.standards)

    @cached_property
    def _blank_responses(self) -> tuple[float, ...]:
        blanks = [self.responses(reading, name) for name, reading in self.in_use(*BLANKS)]
        responses = tuple(response for blank in blanks for response in blank)
        return responses if len(responses) >= FEWEST_BLANKS else ()

    @cached_property
    def _subtracted(self) -> float:
        if not self.fitting.blank.startswith("subtracted"):
            return 0.0
        responses = [
            response
            for _, reading in self.in_use(SolutionKind.CALIBRATION_BLANK)
            for response in reading.responses(self.by_internal_standard)
        ]
        if not responses:
            raise Invalid(
                f"There is no calibration blank to subtract on {self.line.name}. "
                "Enter one, or change how the blank is used."
            )
        return mean(responses)

    @property
    def model(self) -> str:
        # Through the origin after subtraction is the same line, but would hide the blank's noise.
        subtracted = self.fitting.blank.startswith("subtracted")
        return "blank" if self.fitting.model == "origin" and subtracted else self.fitting.model

    @cached_property
    def _arguments(self) -> dict[str, Any]:
        self.need_standards()
        weighting, points = self.fitting.weighting, self.points
        if weighting == "both_axes":
            return {
                "x": tuple(point.nominal for point in points),
                "y": tuple(mean(point.responses) for point in points),
                "model": self.model,
                "u_x": tuple(point.reading.nominal_u or 0.0 for point in points),
                "u_y": tuple(self.u_of_mean(point) for point in points),
            }
        rows = [
            (point, response)
            for point in points
            for response in ([mean(point.responses)] if self._of_means else point.responses)
        ]
        arguments: dict[str, Any] = {
            "x": tuple(point.nominal for point, _ in rows),
            "y": tuple(response for _, response in rows),
            "model": self.model,
            "weights": None if weighting in ("equal", BY_NOISE) else weighting,
        }
        if weighting == "given":
            arguments["weights"] = tuple(self.weight_of(point) for point, _ in rows)
        if weighting == "1/s²" and self._of_means:
            arguments["s"] = tuple(self.u_of_mean(point) for point, _ in rows)
        return arguments

    def u_of_mean(self, point: Point) -> float:
        if len(point.responses) > 1:
            return mean_of(point.responses).u
        relative = point.reading.relative_u_of_mean(self.by_internal_standard)
        if relative is None:
            raise Invalid(
                f"These weights need the scatter of {point.name} on {self.line.name}. "
                "Enter its replicates or its RSD, or choose other weights."
            )
        return relative * abs(point.responses[0] + self._subtracted)

    def weight_of(self, point: Point) -> float:
        if point.reading.weight is None:
            raise Invalid(f"{point.name} has no weight on {self.line.name}. Enter one.")
        return point.reading.weight


@lru_cache(maxsize=20_000)  # the noise, the batch's rules and the budget each ask for them
def _replicates(values: tuple[float, ...]) -> Replicates:
    return Replicates(mean(values), standard_deviation(values) ** 2, len(values))


def no_reading(reading: Reading) -> str:
    if reading.flag:
        return (
            f'The instrument gave "{reading.flag}" and no figure. '
            "If that means saturated or over range, dilute and measure again. Enter the signal 0 "
            "only if it means that no peak was found. Or leave this reading out with a reason."
        )
    return "The sample has neither signals nor concentrations. Enter them with the samples."
