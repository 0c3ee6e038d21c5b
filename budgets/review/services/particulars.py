"""What a report prints beside its figures: laboratory, people, method, run and samples.

A signature stores these as they are at its moment. For one made with 1.0.0, which stored none,
they are recovered from the audit trail.
"""

import json
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from django.db.models import Model

from budgets.models import Budget, Determination, Method, MethodVersion, Run, Sample, Solution
from budgets.review.services.logged_state import as_logged
from instruments.models import Item
from labunc.accounts import audit
from labunc.accounts.models import AuditEvent, Laboratory, User
from labunc.accounts.services.laboratory import laboratory_at
from labunc.accounts.snapshots import Snapshot

SAMPLE_FIELDS = ("code", "matrix", "reference", "note")


@dataclass(frozen=True)
class Particulars:
    """Plain JSON, by id where there may be several. Signatures store these names and keys."""

    laboratory: dict[str, Any]  # name, address, logo (an attachment's id), logo_sha256
    people: dict[str, str]
    versions: dict[str, dict[str, Any]]  # method (its id), name, number, content
    run: dict[str, Any] = field(default_factory=dict)  # see `_run`; empty for a method
    samples: dict[str, dict[str, str]] = field(default_factory=dict)  # SAMPLE_FIELDS
    # Those of the whole run, which stand in no budget. Each has a code and a reason.
    findings: list[dict[str, str]] = field(default_factory=list)


def of_results(budgets: Sequence[Budget], at: datetime | None = None) -> Particulars:
    """Gather the particulars of some results of one run: today's, or as they were `at` a moment."""
    run = _run(budgets[0].run_id, at)
    people = {pk for one in budgets for pk in (one.submitted_by_id, one.approved_by_id)}
    samples = _states(Sample, {one.sample_id for one in budgets}, at)
    return Particulars(
        laboratory=laboratory(at),
        people=_names({*people, run["analyst"]}, at),
        versions=_versions({one.version_id for one in budgets}, at),
        run=run,
        samples={
            str(pk): {name: one[name] for name in SAMPLE_FIELDS} for pk, one in samples.items()
        },
    )


def of_version(version: MethodVersion, at: datetime | None = None) -> Particulars:
    people = _names({version.submitted_by_id, version.approved_by_id}, at)
    return Particulars(laboratory(at), people, _versions([version.pk], at))


def laboratory(at: datetime | None = None) -> dict[str, Any]:
    found = laboratory_at(at) if at else Laboratory.current()
    return {
        "name": found.name,
        "address": found.address,
        "logo": found.logo_id,
        "logo_sha256": found.logo.sha256 if found.logo else "",
    }


def _states(model: type[Model], ids: Collection[int], at: datetime | None) -> dict[int, Snapshot]:
    rows = model._base_manager.in_bulk(ids)
    today = {pk: audit.snapshot(row) for pk, row in rows.items()}
    return today | as_logged(model, ids, at) if at else today


def _names(ids: Collection[int | None], at: datetime | None) -> dict[str, str]:
    people = _states(User, [pk for pk in ids if pk], at)
    return {str(pk): one["full_name"] or one["username"] for pk, one in people.items()}


def _versions(ids: Collection[int], at: datetime | None) -> dict[str, dict[str, Any]]:
    versions = _states(MethodVersion, ids, at)
    methods = _states(Method, {one["method"] for one in versions.values()}, at)
    return {
        str(pk): {
            "name": methods[one["method"]]["name"],
            **{name: one[name] for name in ("method", "number", "content")},
        }
        for pk, one in versions.items()
    }


def _run(pk: int, at: datetime | None) -> dict[str, Any]:
    run = _states(Run, [pk], at)[pk]
    analyser = run["analyser"] and _states(Item, [run["analyser"]], at)[run["analyser"]]
    later = list(audit.events_of(Run(pk=pk)).filter(time__gt=at)) if at else []
    return {
        **{name: run[name] for name in ("code", "date", "analyst", "note")},
        "analyser": f"{analyser['code']}, {analyser['name']}" if analyser else "",
        "files": _files(pk, at, later),
        "left_out": _left_out(pk, at if later else None),
    }


def _files(pk: int, at: datetime | None, later: Sequence[AuditEvent]) -> list[str]:
    files = list(Run(pk=pk).files.order_by("pk").values_list("name", "sha256"))
    if at and later:
        # The trail holds no links, but the event that made each has the file's hash as its reason.
        earlier = audit.events_of(Run(pk=pk)).filter(time__lte=at).values_list("reason", flat=True)
        files = [(name, sha256) for name, sha256 in files if any(sha256 in one for one in earlier)]
    return [name for name, _ in files]


def _left_out(pk: int, at: datetime | None) -> list[str]:
    solutions, portions = _rows_left_out(Solution, pk, at), _rows_left_out(Determination, pk, at)
    samples = _states(Sample, {one["sample"] for one in portions}, at)
    return [f"{one['name']}: {one['left_out']}" for one in solutions] + [
        f"{samples[one['sample']]['code']}, determination {one['number']}: {one['left_out']}"
        for one in portions
    ]


def _rows_left_out(
    model: type[Solution | Determination], pk: int, at: datetime | None
) -> list[Snapshot]:
    rows = model.objects.filter(run=pk)
    if not at:
        return [audit.snapshot(row) for row in rows.exclude(left_out="")]
    removed = AuditEvent.objects.filter(
        record_type=model._meta.label_lower, time__gt=at, after="null", before__contains=f":{pk}"
    ).values_list("record_id", "before")
    ids = {int(key) for key, before in removed if json.loads(before)["run"] == pk}
    then = as_logged(model, {*ids, *rows.values_list("pk", flat=True)}, at).values()
    return sorted((row for row in then if row["left_out"]), key=lambda row: row["position"])
