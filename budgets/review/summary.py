"""A summary of all the results that one signature covers, whatever page of them is shown."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter

from budgets.models import Budget
from labunc.metrology.results import percent_of


@dataclass(frozen=True)
class AnalyteSummary:
    analyte: str
    count: int
    lowest: Budget
    highest: Budget
    widest: float | None  # the largest U that is reported, in per cent
    below_loq: int
    flagged: int
    outcomes: list[tuple[tuple[str, str], int]]  # the words and tone of each decision, counted


@dataclass(frozen=True)
class Summary:
    results: Sequence[Budget]

    @property
    def samples(self) -> int:
        return len({one.sample_id for one in self.results})

    @property
    def held_back(self) -> int:
        return sum(one.held_back for one in self.results)

    @property
    def amendments(self) -> int:
        return sum(one.revision > 1 for one in self.results)

    @property
    def simulated(self) -> int:
        return sum(one.monte_carlo is not None for one in self.results)

    @property
    def not_shown_to_conform(self) -> list[Budget]:
        """The least likely to conform comes first."""
        doubtful = [one for one in self.results if one.outcome and one.outcome[1] != "good"]
        return sorted(doubtful, key=lambda one: (one.screening or {}).get("probability", 0.0))

    @property
    def analytes(self) -> list[AnalyteSummary]:
        by_analyte = defaultdict(list)
        for result in self.results:
            by_analyte[result.analyte].append(result)
        return [_of_analyte(name, results) for name, results in by_analyte.items()]


def _of_analyte(analyte: str, results: list[Budget]) -> AnalyteSummary:
    quantified = [one for one in results if not one.below_loq]
    widths = [percent_of(one.U or 0.0, one.value or 0.0) for one in quantified]
    return AnalyteSummary(
        analyte=analyte,
        count=len(results),
        lowest=min(results, key=attrgetter("value")),
        highest=max(quantified or results, key=attrgetter("value")),
        widest=max(filter(None, widths), default=None),
        below_loq=len(results) - len(quantified),
        flagged=sum(bool(one.findings) for one in results),
        outcomes=[*Counter(one.outcome for one in results if one.outcome).items()],
    )
