"""Previewing how stored results would change if they were recomputed. Nothing is saved."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from budgets.assembly import load, outcomes
from budgets.assembly.budget_fields import DROPPED
from budgets.models import Budget, Run, State
from budgets.models.budget import RESULT, BudgetQuerySet
from instruments.models import Certificate
from instruments.register import Register
from instruments.validity import applicable
from labunc.errors import Invalid
from labunc.metrology import Result

# A page works whole runs out, the latest first, until it has this many results or runs.
MOST_RESULTS = 10_000
MOST_RUNS = 200
# Below this part of U, two figures differ by the rounding of the arithmetic alone.
_SAME = 1e-9


@dataclass(frozen=True)
class Move:
    """A stored result, and what takes its place: another, or the reason why there is none."""

    budget: Budget
    after: Result | None
    problem: str = ""

    @property
    def shift(self) -> float | None:
        """The change of the value, or None where the two cannot be compared."""
        if self.after is None or self.budget.value is None or self.after.unit != self.budget.unit:
            return None
        shift = self.after.value - self.budget.value
        return shift if abs(shift) > _SAME * self.after.U else 0.0

    @property
    def shift_percent_of_U(self) -> float | None:
        if self.shift is None or not self.budget.U:
            return None
        return 100 * self.shift / self.budget.U

    @property
    def U_change_percent(self) -> float | None:
        if self.after is None or self.shift is None or not self.budget.U:
            return None
        change = self.after.U / self.budget.U - 1
        return 100 * change if abs(change) > _SAME else 0.0

    @property
    def conforms(self) -> bool | None:
        return self.after.conformity.accepted if self.after and self.after.conformity else None

    @property
    def flips(self) -> bool:
        return self.after is not None and self.conforms != self.budget.conforms

    @property
    def moves(self) -> bool:
        return self.after is not None and bool(self.shift != 0 or self.U_change_percent)

    @property
    def is_restated(self) -> bool:
        """Whether the move shows in the rounded figures that a client was given."""
        return self.after is not None and self.after.statement != self.budget.statement

    @property
    def new_findings(self) -> list[str]:
        codes = dict.fromkeys(finding.code for finding in self.after.findings) if self.after else {}
        return [code for code in codes if code not in self.budget.finding_codes]

    @property
    def gravity(self) -> tuple[bool, bool, bool, float]:
        size = max(abs(self.shift_percent_of_U or 0), abs(self.U_change_percent or 0))
        return self.flips, self.shift is None, self.is_restated, size


@dataclass(frozen=True)
class Impact:
    """The changes to results, gravest first. `runs` were recomputed, and `runs_left` were not."""

    moves: list[Move]
    runs: list[Run]
    runs_left: int

    @property
    def moved(self) -> int:
        return sum(move.moves for move in self.moves)

    @property
    def restated(self) -> int:
        return sum(move.is_restated for move in self.moves)

    @property
    def flipped(self) -> int:
        return sum(move.flips for move in self.moves)

    @property
    def lost(self) -> int:
        return sum(move.after is None for move in self.moves)

    @property
    def approved(self) -> int:
        return sum(move.budget.state == State.APPROVED for move in self.moves)


def impact_of_change(certificate: Certificate, replacement: Certificate | None) -> Impact:
    """Preview a certificate's correction, or with None its withdrawal.

    New dates can draw in further runs.
    """
    own = list(certificate.item.certificates.all())
    current = [one for one in own if one.state == Certificate.State.CURRENT]
    changed = [one for one in current if one != certificate] + list(filter(None, [replacement]))
    using = Run.objects.filter(certificates__in=own).distinct().values_list("pk", "date")
    # Validation data rest on the certificate of their own day, whichever applies on the run's.
    direct = set(certificate.runs.values_list("pk", flat=True))
    runs = [
        pk
        for pk, day in using
        if pk in direct or applicable(current, day) is not applicable(changed, day)
    ]
    resting = Budget.objects.resting_on(*(one.pk for one in own))
    return _impact(runs, resting, {certificate.pk: replacement})


def impact_on_outdated(run_ids: Sequence[int]) -> Impact:
    return _impact(run_ids, Budget.objects.filter(outdated=True), {})


def _impact(
    run_ids: Sequence[int], budgets: BudgetQuerySet, replacing: Mapping[int, Certificate | None]
) -> Impact:
    moves: list[Move] = []
    runs: list[Run] = []
    for pk in run_ids[:MOST_RUNS]:
        if len(moves) >= MOST_RESULTS:
            break
        run = Run.objects.select_related("version__method", "analyser").get(pk=pk)
        runs.append(run)
        stored = budgets.filter(run=run).results().computed().select_related("sample")
        moves += _moves(run, list(stored.defer("shares").order_by("pk")), replacing)
    moves.sort(key=lambda move: move.gravity, reverse=True)
    return Impact(moves, runs, len(run_ids) - len(runs))


def _moves(
    run: Run, budgets: list[Budget], replacing: Mapping[int, Certificate | None]
) -> list[Move]:
    if not budgets:
        return []
    found = outcomes(
        load(run, Register(run.date, replacing)),
        samples={budget.sample.code for budget in budgets},
        analytes={budget.analyte for budget in budgets},
    )
    fresh = {(o.sample.pk, o.analyte): o.result for o in found if o.determination == RESULT}
    moves = []
    for budget in budgets:
        budget.run = run
        after = fresh.get((budget.sample_id, budget.analyte), Invalid(DROPPED.problem))
        moves.append(
            Move(budget, None, str(after)) if isinstance(after, Invalid) else Move(budget, after)
        )
    return moves
