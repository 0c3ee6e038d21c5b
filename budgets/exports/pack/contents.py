"""Gathers what stands behind some budgets, and writes it as an audit pack."""

import hashlib
import io
import json
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from importlib.resources import files
from itertools import chain
from typing import Any

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from django.db.models import Model

from budgets.common.file_names import safe_name
from budgets.exports.pack import layout
from budgets.models import (
    BatchDecision,
    Budget,
    Comment,
    ControlPeriod,
    Determination,
    MethodVersion,
    RunImport,
    Signature,
    Solution,
    Study,
)
from budgets.results.results_csv import as_csv
from budgets.runs.services.runs import FILE_ADDED
from instruments.models import Certificate
from labunc.accounts import audit, audit_export, key_format
from labunc.accounts.models import Attachment
from labunc.errors import Invalid

BATCH = 5_000
SIGNATURE_BYTES = 64
TOO_LARGE = (
    f"The pack would be larger than {layout.MAX_BYTES // 2**20:,} MB. "
    "Make one for a shorter period, or for each run."
)


def records_behind(budgets: Sequence[Budget]) -> list[Model]:
    """Collect the records that budgets rest on, with only their own samples' determinations."""
    runs = list(dict.fromkeys(budget.run for budget in budgets))
    samples = list(dict.fromkeys(budget.sample for budget in budgets))
    sample_ids, budget_ids = {one.pk for one in samples}, {one.pk for one in budgets}
    used = {budget.version_id for budget in budgets} | {run.version_id for run in runs}
    versions = list(MethodVersion.objects.filter(pk__in=used).select_related("method"))
    certificates = _certificates({int(pk) for one in budgets for pk in one.certificate_ids.split()})
    methods = {version.method for version in versions}
    portions = Determination.objects.filter(run__in=runs)
    return [
        *budgets,
        *runs,
        *samples,
        *versions,
        *methods,
        *Study.objects.filter(method__in=methods),
        *ControlPeriod.objects.filter(method__in=methods),
        *certificates,
        *{one.item for one in certificates} | {run.analyser for run in runs if run.analyser},
        *Solution.objects.filter(run__in=runs),
        *(one for one in portions if one.sample_id in sample_ids),
        *BatchDecision.objects.filter(run__in=runs),
        *Signature.objects.filter(run__in=runs),
        *Signature.objects.filter(version__in=versions),
        *RunImport.objects.filter(run__in=runs),
        *Comment.objects.filter(run__in=runs),
        *Comment.objects.filter(version__in=versions),
        *(
            one
            for one in Comment.objects.filter(budget__run__in=runs)
            if one.budget_id in budget_ids
        ),
        *Attachment.objects.filter(runs__in=runs).distinct(),
        *Attachment.objects.filter(pk__in=[one.scan_id for one in certificates if one.scan_id]),
    ]


def _certificates(ids: set[int]) -> list[Certificate]:
    """Load the certificates, with every correction that has replaced one of them since."""
    stored = Certificate.objects.select_related("item")
    found = newest = list(stored.filter(pk__in=ids))
    while newest := list(stored.filter(supersedes__in=newest)):
        found = [*found, *newest]
    return found


def events_behind(records: Sequence[Model]) -> list[dict[str, Any]]:
    events = {
        event["number"]: event
        for start in range(0, len(records), BATCH)
        for event in audit_export.rows(audit.events_of(*records[start : start + BATCH]))
    }
    return [events[number] for number in sorted(events)]


def data_files(
    records: Sequence[Model], events: Sequence[Mapping[str, Any]], about: Mapping[str, Any]
) -> Iterator[tuple[str, bytes]]:
    budgets = [record for record in records if isinstance(record, Budget)]
    yield "README.txt", files(__package__).joinpath("README.txt").read_bytes()
    yield layout.ABOUT, _json({"format": layout.FORMAT, **about})
    yield layout.RESULTS, as_csv(budgets)
    yield layout.TRAIL, "".join(json.dumps(e, ensure_ascii=False) + "\n" for e in events).encode()
    by_type: dict[str, dict[int, audit.Snapshot]] = {}
    for record in dict.fromkeys(records):
        if isinstance(record, Attachment):
            # Fetched apart from the record, so that only one file at a time is in memory.
            content = Attachment.objects.get(pk=record.pk).read()
            yield f"{layout.FILES}/{record.pk}/{safe_name(record.name)}", content
        elif not isinstance(record, Budget):
            by_type.setdefault(record._meta.label_lower, {})[record.pk] = audit.snapshot(record)
        elif record.document:
            yield f"{layout.DOCUMENTS}/{layout.document_name(record.pk)}", record.document.encode()
    # A record must be what its events add up to, and a run's also hold the last file's hash.
    for event in events:
        if event["action"] == FILE_ADDED:
            run = by_type[event["record_type"]][int(event["record_id"])]
            run.update(json.loads(event["after"]) or {})
    _leave_out_later_fields(by_type, events)
    for record_type, snapshots in sorted(by_type.items()):
        yield f"{layout.RECORDS}/{record_type}.json", _json(dict(sorted(snapshots.items())))


def _leave_out_later_fields(
    by_type: Mapping[str, dict[int, audit.Snapshot]], events: Sequence[Mapping[str, Any]]
) -> None:
    """A record that is older than a field has no event for it, until someone sets the field."""
    logged: dict[tuple[str, str], set[str]] = {}
    for event in events:
        if event["record_type"] in by_type:
            names = logged.setdefault((event["record_type"], event["record_id"]), set())
            names.update(json.loads(event["after"]) or ())
    for record_type, snapshots in by_type.items():
        for pk, snapshot in snapshots.items():
            if kept := logged.get((record_type, str(pk))):
                snapshots[pk] = {name: x for name, x in snapshot.items() if name in kept}


def _json(content: object) -> bytes:
    return (json.dumps(content, ensure_ascii=False, indent=1) + "\n").encode()


def zipped(contents: Iterable[tuple[str, bytes]], key: Ed25519PrivateKey) -> bytes:
    """The archive, with its signed manifest. It never exceeds what `labunc verify` opens."""
    packed, manifest, size = io.BytesIO(), [], SIGNATURE_BYTES
    public_key = (layout.PUBLIC_KEY, key_format.as_pem(key.public_key()))
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in chain(contents, [public_key]):
            manifest.append(f"{hashlib.sha256(content).hexdigest()}  {name}\n")
            size += len(content) + len(manifest[-1].encode())
            too_many = len(manifest) + 2 > layout.MAX_FILES
            if too_many or size > layout.MAX_BYTES or len(content) > layout.MAX_FILE_BYTES:
                raise Invalid(TOO_LARGE)
            archive.writestr(name, content)
        listed = "".join(manifest).encode()
        archive.writestr(layout.MANIFEST, listed)
        archive.writestr(layout.SIGNATURE, key.sign(listed))
    return packed.getvalue()
