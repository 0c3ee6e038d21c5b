"""How far a report's figures can be relied on: its marks, notices and signatures."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import UTC, datetime

from django.utils import timezone

from budgets.exports.pdf.blocks import Notice, Styled, Text, bold, joined, muted
from budgets.models import Budget, MethodVersion, State
from budgets.review.services.signed_data import Fixed
from labunc.accounts.models import User

Signed = Budget | MethodVersion

DRAFT, SUPERSEDED, WITHDRAWN = "DRAFT", "SUPERSEDED", "WITHDRAWN"
OUTDATED, RETIRED, SIMULATED = "OUTDATED", "RETIRED RUN", "SIMULATED DATA"
HELD_BACK = "HELD BACK"
IN_TABLES = {
    HELD_BACK: "held back",
    SUPERSEDED: "superseded",
    WITHDRAWN: "withdrawn",
    OUTDATED: "outdated",
    RETIRED: "retired",
    SIMULATED: "simulated",
}
MEANINGS = {
    DRAFT: "not approved, and may still change. Not for release.",
    SUPERSEDED: "replaced by a later revision or version, and no longer in force.",
    WITHDRAWN: "no longer reported, and replaced by no figures.",
    OUTDATED: "the records have changed since the approval. The figures stand as approved.",
    HELD_BACK: "a failed check of the batch stands against the result. Not for release.",
    RETIRED: "from a run that has been retired.",
    SIMULATED: "resting on data that were simulated, not measured.",
}


def marks_of(record: Signed) -> list[str]:
    applies = {
        DRAFT: not record.is_signed,
        SUPERSEDED: record.state == State.SUPERSEDED,
        WITHDRAWN: record.state == State.WITHDRAWN,
    }
    if isinstance(record, Budget):
        applies[OUTDATED] = record.outdated and record.state == State.APPROVED
        applies[HELD_BACK] = record.held_back
        applies[RETIRED] = record.run.retired
        applies[SIMULATED] = record.simulated
    return [mark for mark, marked in applies.items() if marked]


def marks(records: Sequence[Signed]) -> list[str]:
    """List the marks for every page, with "PARTLY" where only some of the results bear one."""
    return [
        mark if count == len(records) else f"PARTLY {mark}"
        for mark, count in _counts(records).items()
    ]


def notices(records: Sequence[Signed]) -> Iterator[Notice]:
    lines: list[Text] = [
        [
            bold(mark.capitalize()),
            f" ({count:,} of {len(records):,} results)" * (count < len(records)),
            f": {MEANINGS[mark]}",
        ]
        for mark, count in _counts(records).items()
    ]
    if any(isinstance(record, Budget) and record.is_amendment for record in records):
        lines.append([bold("Amendment"), ": until it is signed, the revision before still stands."])
    if any(record.self_approved for record in records):
        lines.append([bold("Self-approved"), ": approved by a person who also did the work."])
    if lines:
        yield Notice(joined(lines, "\n"), "warn")


def _counts(records: Sequence[Signed]) -> dict[str, int]:
    borne = [mark for record in records for mark in marks_of(record)]
    return {mark: borne.count(mark) for mark in MEANINGS if mark in borne}


def signatures(records: Sequence[Signed], fixed: Iterable[Fixed]) -> list[tuple[Text, Text]]:
    prepared = [_signature(one.submitted_by, one.submitted_at) for one in records]
    approved = [
        _signature(one.approved_by, one.approved_at) + " (own work)" * one.self_approved
        for one in records
    ]
    withdrawn = all(one.state == State.WITHDRAWN for one in records)
    return [
        ("Prepared by", "" if withdrawn else _each_once(prepared) or "not submitted"),
        ("Withdrawn by" if withdrawn else "Approved by", _each_once(approved) or "not approved"),
        ("Signature", joined([_seal(one) for one in dict.fromkeys(fixed) if one.signed_at], "\n")),
    ]


def _seal(fixed: Fixed) -> Text:
    if fixed.sha256:
        return Styled("hash", f"SHA-256 {fixed.sha256}")
    return muted("The details are those that the audit trail holds for the moment of signing.")


def facts(
    budgets: Sequence[Budget],
    fixed: Mapping[int, Fixed],
    facts_of: Callable[[Budget, Fixed], Mapping[str, str]],
) -> list[tuple[Text, Text]]:
    """List facts that results share. Where their signatures differ on one, give each its say."""
    said: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for one, budget in {fixed[budget.pk]: budget for budget in budgets}.items():
        when = f"as signed {moment(one.signed_at)}" if one.signed_at else "not yet signed"
        for name, text in facts_of(budget, one).items():
            said[name][text].append(when)

    def each(texts: Mapping[str, list[str]]) -> Text:
        if len(texts) == 1:
            return next(iter(texts))
        lines: list[Text] = [
            [text or "none", muted(f" ({', '.join(when)})")] for text, when in texts.items()
        ]
        return joined(lines, "\n")

    return [(name, each(texts)) for name, texts in said.items()]


def measured(fixed: Fixed) -> str:
    run = fixed.particulars.run
    return f"{run['date']} by {fixed.particulars.people[str(run['analyst'])]}"


def _signature(person: User | None, time: datetime | None) -> str:
    return f"{person}, {moment(time)}" if person and time else ""


def _each_once(lines: Sequence[str]) -> str:
    return "\n".join(dict.fromkeys(filter(None, lines)))


def moment(time: datetime) -> str:
    return f"{time.astimezone(UTC):%Y-%m-%d %H:%M} UTC"


def issued(records: Sequence[Signed]) -> datetime:
    """The time of issue: that of the last signature once all are signed, else now."""
    return max(record.approved_at or timezone.now() for record in records)
