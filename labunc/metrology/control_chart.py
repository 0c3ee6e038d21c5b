"""Shewhart charts of single control results, and the rules that say a method is out of control."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import isfinite

from labunc.errors import Invalid
from labunc.metrology.type_a import Readings, mean, standard_deviation

RULES = {
    "action": "the result lies outside the action limits (±3 s)",
    "warning": "two of the last three results lie beyond the same warning limit (±2 s)",
    "trend": "seven results in a row rise, or fall",
    "shift": "ten of the last eleven results lie on one side of the centre line",
    "repeat": "a later result in the run lies outside the action limits (±3 s)",
}
MEMORY = 11  # no rule looks at more results than these


@dataclass(frozen=True)
class ControlLimits:
    centre: float
    s: float

    def __post_init__(self) -> None:
        if not (isfinite(self.centre) and isfinite(self.s) and self.s > 0):
            raise Invalid(
                "Control limits need a centre and a standard deviation above zero. Use more "
                "results, or more digits, or state target limits."
            )

    @property
    def warning(self) -> tuple[float, float]:
        return self.centre - 2 * self.s, self.centre + 2 * self.s

    @property
    def action(self) -> tuple[float, float]:
        return self.centre - 3 * self.s, self.centre + 3 * self.s

    def z(self, result: float) -> float:
        # Rounded, so that a result that is on a limit in decimals is not beyond it in binary.
        return round((result - self.centre) / self.s, 9)


def control_limits(baseline: Readings) -> ControlLimits:
    """Set control limits from the results of many runs, so that s is the intermediate precision."""
    return ControlLimits(s=standard_deviation(baseline), centre=mean(baseline))


def broken_rules(
    results: Readings, limits: ControlLimits, repeats: Sequence[Readings]
) -> Iterator[tuple[str, ...]]:
    """List the rules that each of the last results breaks.

    `repeats` has, for each of these, its repeats in the same run, which face the action limits.
    """
    scores = [limits.z(result) for result in results]
    for end, again in enumerate(repeats, start=len(scores) - len(repeats) + 1):
        broken = _broken(scores[max(end - MEMORY, 0) : end])
        beyond = again and any("action" in _broken([limits.z(repeat)]) for repeat in again)
        yield (*broken, "repeat") if beyond else broken


def _broken(scores: list[float]) -> tuple[str, ...]:
    # Mirrored so that the latest result is above the centre; it must take part in the pattern.
    z = scores if scores[-1] >= 0 else [-score for score in scores]
    steps = [later - earlier for earlier, later in pairwise(z[-7:])]
    verdicts = {
        "action": z[-1] > 3,
        "warning": z[-1] > 2 and any(score > 2 for score in z[-3:-1]),
        "trend": len(steps) == 6 and (min(steps) > 0 or max(steps) < 0),
        "shift": z[-1] > 0 and sum([score > 0 for score in z]) >= 10,
    }
    return tuple(filter(verdicts.get, verdicts))
