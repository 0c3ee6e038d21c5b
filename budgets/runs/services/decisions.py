"""Acting on the verdict: accepting findings, leaving out their causes, choosing a dilution."""

from collections.abc import Collection, Mapping

from django.db import transaction

from budgets.assembly import load
from budgets.assembly.recompute import recompute
from budgets.common.editing import load_for_editing
from budgets.domain.fields import clean_text
from budgets.domain.records import DeterminationData, Measurement
from budgets.domain.run_data import RunData
from budgets.models import BatchDecision, Determination, Run, Solution, State
from budgets.results.dilutions import dilution_choices
from budgets.runs.verdict.causes import DUPLICATES, causes_of, duplicates_of
from budgets.runs.verdict.findings import RunFinding
from budgets.runs.verdict.run_verdict import RunVerdict
from labunc.accounts import audit
from labunc.accounts.models import User
from labunc.accounts.reasons import needed_reason
from labunc.accounts.roles import Action, require
from labunc.errors import Conflict, Invalid, within
from labunc.wording import some_of

# By solution and line, a field's new text. A line of None is the whole solution.
Changes = Mapping[tuple[Measurement, str | None], str]


@transaction.atomic
def accept_findings(*, user: User, run: Run, keys: Collection[str], reason: str) -> Run:
    """Accept findings for one reason, which releases the results that nothing else holds back."""
    require(user, Action.ENTER)
    run, reason = _in_use(run), _reason(reason)
    findings = _named(RunVerdict(run), keys)
    for finding in findings:
        if finding.decision:
            raise Conflict(f"{finding.decision.user_name} has accepted this: {finding.message}")
        if not finding.holds:
            raise Invalid(
                f"This holds nothing back, and needs no decision: {finding.message}", "keys"
            )
    decisions = [
        BatchDecision(
            run=run, key=one.key, finding=one.message, reason=reason, user=user, user_name=str(user)
        )
        for one in findings
    ]
    audit.save_many(user=user, records=decisions, action="accepted", reason=reason)
    recompute(user, run, reason)
    return run


@transaction.atomic
def withdraw_decisions(*, user: User, run: Run, keys: Collection[str], reason: str) -> Run:
    """Take decisions back, which holds their results back again. The decisions stay on record."""
    require(user, Action.ENTER)
    run, reason = _in_use(run), _reason(reason)
    decisions = []
    for finding in _named(RunVerdict(run), keys):
        if not finding.decision:
            raise Conflict(f"There is no decision to withdraw on this: {finding.message}")
        if approved := _approved_on(finding):
            raise Conflict(
                f"This decision released results that are now approved, so it stays: "
                f"{some_of(approved)}. Amend them first."
            )
        finding.decision.withdrawn = True
        decisions.append(finding.decision)
    audit.save_many(user=user, records=decisions, action="withdrawn", reason=reason)
    recompute(user, run, reason)
    return run


@transaction.atomic
def leave_out_causes(
    *,
    user: User,
    run: Run,
    keys: Collection[str],
    reason: str,
    determination_ids: Collection[int] = (),
) -> Run:
    """Leave out the readings that caused these findings, each on its own line. The data stay.

    Where determinations disagree, `determination_ids` say which of them to leave out.
    """
    require(user, Action.ENTER)
    run, reason = load_for_editing(user, _in_use(run), None), _reason(reason)
    verdict = RunVerdict(run)
    causes = [
        cause
        for finding in _named(verdict, keys)
        for cause in _causes(verdict.data, finding, determination_ids)
    ]
    _save(user, run, "left_out", dict.fromkeys(causes, reason), "left out", reason)
    return run


@transaction.atomic
def choose_dilution(
    *, user: User, run: Run, sample: str, analyte: str, factor: float | None, reason: str
) -> Run:
    """Take a result from another dilution. With no `factor`, labunc chooses again."""
    require(user, Action.ENTER)
    run, reason = load_for_editing(user, _in_use(run), None), _reason(reason)
    data = load(run)
    pk = next((one.sample.pk for one in data.determinations if one.sample.code == sample), 0)
    portions = dilution_choices(data, [analyte]).get((pk, analyte))
    if not portions:
        raise Invalid(f'{analyte} in "{sample}" was not read at several dilutions.', "sample")
    if factor is not None:
        portions = [own for own in portions if any(one.factor == factor for one in own)]
        if not portions:
            raise Invalid(f'"{sample}" was not read at a dilution of {factor:g}.', "factor")
    changes: dict[tuple[Measurement, str | None], str] = {}
    for dilution in (one for own in portions for one in own):
        is_taken = dilution.factor == factor
        if is_taken and dilution.found is None:
            raise Invalid(f"The dilution of {factor:g} gives no figure for {analyte}.", "factor")
        for one in dilution.determinations:
            for line in data.definition.lines_of[analyte]:
                changes[one, line.name] = reason if is_taken else ""
    _save(user, run, "chosen", changes, "dilution chosen", reason)
    return run


def _in_use(run: Run) -> Run:
    run = Run.objects.get(pk=run.pk)
    if run.retired:
        raise Conflict(f"{run} is retired. Take it back into use before you change it.")
    return run


def _reason(reason: str) -> str:
    """It is quoted in every budget that it bears on, so it is no longer than a run's texts."""
    reason = needed_reason(reason)
    with within("reason"):
        return clean_text(reason)


def _named(verdict: RunVerdict, keys: Collection[str]) -> list[RunFinding]:
    if not keys:
        raise Invalid("Choose at least one finding.", "keys")
    findings = {one.key: one for one in verdict.findings}
    if not findings.keys() >= set(keys):
        raise Conflict(
            "The run no longer has this finding: its readings have changed since you saw it. "
            "Nothing was saved. Read the verdict as it is now, and decide again."
        )
    return [findings[key] for key in dict.fromkeys(keys)]


def _approved_on(finding: RunFinding) -> list[str]:
    """The approved results that carry the finding and are not being amended."""
    return [
        f"{one.analyte} in {one.sample}"
        for one in finding.results
        if one.state == State.APPROVED and finding.code in one.finding_codes
    ]


def _causes(
    data: RunData, finding: RunFinding, chosen: Collection[int]
) -> list[tuple[Measurement, str | None]]:
    if not finding.can_leave_out:
        raise Invalid(f"Leaving a reading out is no remedy for this: {finding.message}", "keys")
    if finding.code != DUPLICATES:
        if causes := causes_of(data, finding):
            return [(one, finding.line) for one in causes]
        raise Conflict(
            f"Several solutions are called {some_of(finding.solutions)}. Leave the right one "
            "out in its row, on the calibration or samples step."
        )
    duplicates = duplicates_of(data, finding)
    wrong = [one for one in duplicates if one.pk in chosen]
    if not 0 < len(wrong) < len(duplicates):
        raise Invalid(f"Choose which one to leave out. {finding.message}", "determination_ids")
    if not data.definition.calibration:
        return [(one, None) for one in wrong]
    lines = data.definition.lines_of[finding.analyte or ""]
    return [(one, line.name) for one in wrong for line in lines]


def _save(user: User, run: Run, field: str, changes: Changes, action: str, reason: str) -> None:
    """Set one text field of readings, or remove it where the text is empty, and recompute."""
    solutions = run.solutions.in_bulk()
    determinations = run.determinations.select_related("sample").in_bulk()
    for (one, line), text in changes.items():
        is_sample = isinstance(one, DeterminationData)
        _set(determinations[one.pk] if is_sample else solutions[one.pk], line, field, text)
    audit.save(user=user, record=run, action="saved", reason=reason)
    audit.save_many(user=user, records=list(solutions.values()), action=action, reason=reason)
    audit.save_many(user=user, records=list(determinations.values()), action=action, reason=reason)
    recompute(user, run, reason)


def _set(record: Solution | Determination, line: str | None, field: str, text: str) -> None:
    if line is None:
        setattr(record, field, text)
    elif (reading := record.readings.get(line)) and text:
        reading[field] = text
    elif reading:
        reading.pop(field, None)
