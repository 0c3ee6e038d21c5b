"""Where today's records differ from what was signed."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db.models import QuerySet

from budgets.models import Budget, Sample, Signature, State
from budgets.review.services import particulars
from budgets.review.services.particulars import Particulars
from labunc.accounts import audit
from labunc.accounts.verification import UNREADABLE

RUN_LABELS = {
    "code": "code",
    "date": "day of measurement",
    "analyser": "analyser",
    "note": "note",
    "files": "files",
    "left_out": "solutions left out",
}


@dataclass(frozen=True)
class Difference:
    run_id: int
    key: str  # such as "sample.reference"
    label: str
    signed: str
    now: str


def differences(budgets: QuerySet[Budget]) -> list[Difference]:
    """Compare the particulars of those of these budgets that are in force with their records."""
    links = (
        "run_id",
        "approved_at",
        "sample_id",
        "version_id",
        "submitted_by_id",
        "approved_by_id",
    )
    together: dict[tuple[int, datetime], list[Budget]] = defaultdict(list)
    for row in budgets.filter(state=State.APPROVED).order_by().values(*links).distinct():
        together[row["run_id"], row["approved_at"]].append(Budget(**row))
    found: list[Difference] = []
    for (run, at), members in sorted(together.items()):
        found += _between(run, _signed(run, at, members), particulars.of_results(members))
    return list(dict.fromkeys(found))


def sample_differences(sample: Sample, budgets: QuerySet[Budget]) -> list[Difference]:
    """Compare a sample's own details only. The trail gives those for any number of runs at once."""
    signed = budgets.filter(state=State.APPROVED).values_list("run", "approved_at")
    edits = list(audit.events_of(sample).exclude(before="null").values_list("time", "before"))
    found = []
    for run, at in signed.order_by("run").distinct() if edits else ():
        then: dict[str, str] = {}
        for time, before in edits:  # the newest first, so that the first later edit has the say
            then |= json.loads(before) if at and time > at else {}
        found += [
            Difference(run, f"sample.{name}", f"{sample}, {name}", then[name], now)
            for name in particulars.SAMPLE_FIELDS
            if then.get(name, now := getattr(sample, name)) != now
        ]
    return found


def _signed(run: int, at: datetime, budgets: list[Budget]) -> Particulars:
    stored = Signature.objects.filter(run=run, signed_at=at).values_list("content", flat=True)
    try:
        return Particulars(**json.loads(stored[0])["particulars"])
    except (*UNREADABLE, LookupError):  # signed with 1.0.0; or damaged, which reports refuse
        return particulars.of_results(budgets, at)


def _between(run: int, signed: Particulars, now: Particulars) -> Iterator[Difference]:
    def compare(
        kind: str, whose: str, old: Mapping[str, Any], new: Mapping[str, Any], **labels: str
    ) -> Iterator[Difference]:
        for name, label in labels.items():
            if name in old and old[name] != new[name]:
                texts = _text(old[name]), _text(new[name])
                yield Difference(run, f"{kind}.{name}", f"{whose}, {label}", *texts)

    for pk, sample in now.samples.items():
        labels = {name: name for name in sample}
        yield from compare("sample", sample["code"], signed.samples.get(pk, {}), sample, **labels)
    yield from compare("run", f"Run {now.run['code']}", signed.run, now.run, **RUN_LABELS)
    for pk, name in now.people.items():
        if signed.people.get(pk, name) != name:
            yield Difference(run, "person.name", "A person's name", signed.people[pk], name)
    labels = {"name": "name", "address": "address", "logo_sha256": "SHA-256 of the logo"}
    yield from compare("laboratory", "Laboratory", signed.laboratory, now.laboratory, **labels)


def _text(value: str | list[str]) -> str:
    return value if isinstance(value, str) else "; ".join(value)
