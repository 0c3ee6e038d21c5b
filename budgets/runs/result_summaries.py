"""A run's stored results, light enough to read thousands at once."""

from collections.abc import Sequence
from typing import NamedTuple

from django.db.models import BooleanField, ExpressionWrapper

from budgets.models import Run, State
from budgets.models.review import SIGNED
from budgets.results.held_back import HELD_BACK, STILL_HELD_BACK
from labunc.metrology.judgement import BELOW_LOQ
from labunc.metrology.statement import below_limit

ResultKey = tuple[int, str]  # the sample's id, and the analyte


class ResultSummary(NamedTuple):
    """What a table shows of a budget. A large run's model instances take too long to make."""

    pk: int
    sample_id: int
    analyte: str
    statement: str
    value: float
    k: float
    U: float
    unit: str
    loq: float | None
    problem: str
    conforms: bool | None
    decision_rule: str
    state: str
    outdated: bool
    simulated: bool
    sample: str
    held_back: bool  # and not released by a signature
    finding_codes: Sequence[str]

    @property
    def key(self) -> ResultKey:
        return self.sample_id, self.analyte

    @property
    def below_loq(self) -> bool:
        return BELOW_LOQ in self.finding_codes

    @property
    def is_signed(self) -> bool:
        return self.state in SIGNED

    @property
    def usable(self) -> bool:
        return not (self.problem or self.held_back)

    @property
    def reported(self) -> str:
        """What goes to the client, or the words that stand in its place."""
        if self.problem:
            return "withdrawn" if self.state == State.WITHDRAWN else "no figures"
        if self.held_back:
            return HELD_BACK
        return below_limit(self.loq, self.unit) if self.below_loq else self.statement


def result_summaries(run: Run) -> list[ResultSummary]:
    results = run.budgets.results().live().order_by("pk")
    held = ExpressionWrapper(STILL_HELD_BACK, BooleanField())
    rows = results.values_list(*ResultSummary._fields[:-3], "sample__code", held, "findings")
    return [
        ResultSummary._make((*row, list(dict.fromkeys(one["code"] for one in findings))))
        for *row, findings in rows
    ]
