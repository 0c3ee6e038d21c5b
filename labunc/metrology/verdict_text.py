"""A decision on conformity in words, for pages and reports (ISO/IEC 17025, 7.8.6.2).

A guarded rule proves only one of its outcomes. The other says what was not shown: a result that
guarded rejection lets pass may well lie beyond its limit.
"""

from dataclasses import dataclass
from typing import Literal

from labunc.metrology.conformity import RULE_NAMES
from labunc.metrology.document import PROPORTIONAL, Limits
from labunc.metrology.results import Conformity
from labunc.metrology.statement import figure, to_uncertainty, with_unit

Tone = Literal["good", "warn", "bad"]

_OUTCOMES: dict[tuple[str, bool], tuple[str, Tone]] = {
    ("simple_acceptance", True): ("conforms", "good"),
    ("simple_acceptance", False): ("does not conform", "bad"),
    ("guarded_acceptance", True): ("conformity shown", "good"),
    ("guarded_acceptance", False): ("conformity not shown", "warn"),
    ("guarded_rejection", True): ("non-conformity not shown", "warn"),
    ("guarded_rejection", False): ("non-conformity shown", "bad"),
}


@dataclass(frozen=True)
class Verdict:
    outcome: str  # non-conformity not shown
    tone: Tone
    limit: str  # upper limit 35 µg/g
    rule: str  # guarded rejection at 95 %
    acceptance: str  # acceptance limit 36.8 µg/g; empty if that is the limit itself

    @property
    def basis(self) -> str:
        return "; ".join(filter(None, (self.limit, self.rule, self.acceptance)))

    def __str__(self) -> str:
        return f"{self.outcome} ({self.basis})"


def outcome(rule: str, accepted: bool) -> tuple[str, Tone]:
    """Word the outcome alone, with its tone, for a list that has not evaluated its documents."""
    return _OUTCOMES[rule, accepted]


def verdict(limits: Limits, conformity: Conformity, unit: str, u: float) -> Verdict:
    """Word a decision with its limit, rule and acceptance limit. `u` rounds the last of these."""
    words, tone = outcome(limits.rule, conformity.accepted)
    limit = _named((limits.lower, limits.upper), "limit", unit)
    if (limits.lower is None) != (limits.upper is None):
        limit = f"{'upper' if limits.lower is None else 'lower'} {limit}"
    rule, acceptance = RULE_NAMES[limits.rule], ""
    if limits.rule != "simple_acceptance":
        rule += (
            f" at {figure(100 * limits.probability, 12)} %"
            if limits.probability
            else " with a guard band of U"
        )
        rule += ", from u at the limit" * (limits.uncertainty == PROPORTIONAL)
        low, high = conformity.acceptance_lower, conformity.acceptance_upper
        acceptance = _named((low, high), "acceptance limit", unit, u)
        if low is not None and high is not None and low > high:
            acceptance = "the guard bands overlap, so no result could be accepted"
    return Verdict(words, tone, limit, rule, acceptance)


def _named(ends: tuple[float | None, float | None], name: str, unit: str, u: float = 0) -> str:
    figures = [to_uncertainty(end, u) for end in ends if end is not None]
    return with_unit(f"{name}{'s' * (len(figures) > 1)} {' to '.join(figures)}", unit)
