"""Writing a run's fresh results over its stored budgets, as far as their review allows."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from budgets.assembly.budget_fields import DROPPED, BudgetFields, budget_fields
from budgets.assembly.document_bases import DocumentPacker
from budgets.assembly.outcomes import Outcome
from budgets.domain.failed_equipment import count_failed
from budgets.models import Budget, Comment, Run, Sample, State
from budgets.models.budget import RESULT, BudgetQuerySet
from instruments.services import mark_used
from labunc import __version__
from labunc.accounts import audit
from labunc.accounts.models import User
from labunc.metrology.writing import DocumentWriter

Key = tuple[int, str]  # sample, analyte
# These are about the method, and say nothing new of a result that was signed under it.
_ADVICE = {"study-formula"}


class BudgetStore:
    """Stores one run's results, some samples at a time.

    `flagged` collects the samples with a signed result that became outdated or current.
    """

    def __init__(self, user: User | None, run: Run, reason: str) -> None:
        self.user, self.run, self.reason = user, run, reason
        self.flagged: set[int] = set()
        self._packer = DocumentPacker(run)
        self._certificates: set[int] = set()
        comments = Comment.objects.filter(budget__run=run)
        self._commented = set(comments.values_list("budget", flat=True))
        blank = Budget(run=run)
        self._blank = {one.attname: getattr(blank, one.attname) for one in Budget._meta.fields}

    def replace(self, so_far: BudgetQuerySet, found: Iterable[Outcome]) -> None:
        """Bring these stored budgets into line with what was found for their samples."""
        fresh: dict[Key, dict[int, BudgetFields]] = defaultdict(dict)
        samples: dict[int, Sample] = {}
        writer = DocumentWriter()
        for outcome in found:
            if (pk := outcome.sample.pk) not in samples:
                samples[pk] = Sample(pk=pk, code=outcome.sample.code)
            fresh[pk, outcome.analyte][outcome.determination] = budget_fields(
                outcome.result, writer
            )
        stored: dict[Key, dict[int, Budget]] = defaultdict(dict)
        for budget in so_far.filter(latest=True).defer("document").select_related("sample"):
            samples[budget.sample_id] = budget.sample
            stored[budget.sample_id, budget.analyte][budget.determination] = budget

        changed: list[Budget] = []
        gone: list[Budget] = []
        for key in {**fresh, **stored}:
            computed, budgets = fresh[key], stored[key]
            head = budgets.get(RESULT)
            if head and head.state == State.WITHDRAWN:
                continue
            if head and head.is_signed:
                if _mark_if_outdated(self.user, head, computed.get(RESULT), self.reason):
                    self.flagged.add(head.sample_id)
                continue
            for number in sorted(budgets.keys() - computed.keys()):
                if self._leaves_a_trace(budgets[number]):
                    computed[number] = DROPPED
                else:
                    gone.append(budgets[number])
            if not all(self._is_current(budgets.get(n), one) for n, one in computed.items()):
                changed += self._updated(samples[key[0]], key[1], budgets, computed)
        self._save(changed, gone)

    def _leaves_a_trace(self, budget: Budget) -> bool:
        """What a reviewer has seen, or what amends an approved result, is never deleted."""
        seen = budget.state != State.DRAFT or budget.revision > 1
        return budget.pk in self._commented or (seen and budget.determination == RESULT)

    def _is_current(self, budget: Budget | None, fields: BudgetFields) -> bool:
        expected = self.run.version_id, fields.problem
        if budget is None or (budget.version_id, budget.problem) != expected:
            return False
        if budget.engine_version != __version__:  # an upgrade takes nothing sound out of review
            return budget.state == State.SUBMITTED and _gives_the_same(budget, fields)
        return budget.digest == fields.digest

    def _updated(
        self,
        sample: Sample,
        analyte: str,
        budgets: Mapping[int, Budget],
        computed: Mapping[int, BudgetFields],
    ) -> list[Budget]:
        """The budgets of one result, with their new fields. They go through review together."""
        shared: dict[str, Any] = {"version_id": self.run.version_id, "engine_version": __version__}
        if head := budgets.get(RESULT):
            shared |= {"state": head.state, "revision": head.revision, "reason": head.reason}
        else:
            shared |= {name: self._blank[name] for name in ("state", "revision", "reason")}
        if shared["state"] == State.SUBMITTED:
            shared |= {"state": State.DRAFT, "submitted_by_id": None, "submitted_at": None}
        updated = []
        for number, fields in computed.items():
            values = vars(fields) | shared
            if budget := budgets.get(number):
                for name, value in values.items():
                    setattr(budget, name, value)
            else:
                values |= {"sample_id": sample.pk, "analyte": analyte, "determination": number}
                columns: Any = (self._blank | values).values()
                budget = Budget(*columns)  # by keyword takes thrice as long
                budget.sample = sample
            updated.append(budget)
        return updated

    def _save(self, changed: list[Budget], gone: list[Budget]) -> None:
        if gone:
            audit.delete(user=self.user, records=gone, action="removed", reason=self.reason)
        self._packer.pack(changed)
        audit.save_many(user=self.user, records=changed, action="computed", reason=self.reason)
        used = {int(pk) for ids in {one.certificate_ids for one in changed} for pk in ids.split()}
        if new := used - self._certificates:
            self.run.certificates.add(*new)
            mark_used(new, user=self.user)
            self._certificates |= new


def _mark_if_outdated(
    user: User | None, budget: Budget, fields: BudgetFields | None, reason: str
) -> bool:
    """Flag a signed budget whose records now give other figures. Wording alone does not count.

    Returns whether the flag changed.
    """
    outdated = fields is None or not _gives_the_same(budget, fields)
    if outdated != budget.outdated:
        Budget.objects.filter(pk=budget.pk).update(outdated=outdated)
        audit.log(
            user=user,
            record=budget,
            action="outdated" if outdated else "current again",
            before={"outdated": not outdated},
            after={"outdated": outdated},
            reason=reason,
        )
    return outdated != budget.outdated


def _gives_the_same(budget: Budget, fields: BudgetFields) -> bool:
    return (
        all(
            getattr(fields, name) == getattr(budget, name)
            for name in ("certificate_ids", "conforms", "unit", "simulated")
        )
        and count_failed(fields.findings) <= count_failed(budget.findings)
        and {finding["code"] for finding in fields.findings} - _ADVICE
        == {one["code"] for one in budget.findings if one not in budget.monte_carlo_findings}
        - _ADVICE
        and all(
            getattr(fields, name) is not None
            and math.isclose(getattr(fields, name), getattr(budget, name))
            for name in ("value", "U")
        )
    )
