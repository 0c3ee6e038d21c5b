"""Gathers what stands behind some budgets, and writes it as an audit pack."""

import hashlib
import io
import json
import time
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
    IssuedReport,
    MethodVersion,
    Receipt,
    RunImport,
    Sample,
    Signature,
    Solution,
    Study,
)
from budgets.runs.services.runs import FILE_ADDED
from instruments.models import Certificate
from labunc.accounts import audit, audit_export, key_format
from labunc.accounts.models import Attachment
from labunc.errors import Invalid

Content = bytes | Iterable[bytes]  # a large file comes in pieces
File = tuple[str, Content]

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


def records_of_report(report: IssuedReport) -> list[Model]:
    """Collect a test report, with its samples and what was noted at their receipt."""
    samples = Sample.objects.filter(pk__in=[one["id"] for one in report.details["samples"]])
    return [report, *samples, *Receipt.objects.filter(sample__in=samples)]


def _certificates(ids: set[int]) -> list[Certificate]:
    """Load the certificates, with every correction that has replaced one of them since."""
    stored = Certificate.objects.select_related("item")
    found = newest = list(stored.filter(pk__in=ids))
    while newest := list(stored.filter(supersedes__in=newest)):
        found = [*found, *newest]
    return found


def record_files(records: Sequence[Model], about: Mapping[str, Any]) -> Iterator[File]:
    """Yield all but the results, their documents and the reports."""
    yield "README.txt", files(__package__).joinpath("README.txt").read_bytes()
    yield layout.ABOUT, _json({"format": layout.FORMAT, **about})
    yield layout.TRAIL, map(str.encode, audit_export.as_json_lines(audit.events_of(*records)))
    samples = {str(record.pk) for record in records if isinstance(record, Sample)}
    others = [record for record in dict.fromkeys(records) if not isinstance(record, Budget)]
    by_type: dict[str, dict[int, audit.Snapshot]] = {}
    for record in others:
        if isinstance(record, Attachment):
            # Fetched apart from the record, so that only one file at a time is in memory.
            content = Attachment.objects.get(pk=record.pk).read()
            yield f"{layout.FILES}/{record.pk}/{safe_name(record.name)}", content
            continue
        by_type.setdefault(record._meta.label_lower, {})[record.pk] = audit.snapshot(record)
        # A pack for one case must not tell of the others that were signed with it.
        if isinstance(record, Signature) and _samples_of(record) <= samples:
            yield f"{layout.SIGNED}/{layout.signed_name(record.pk)}", record.content.encode()
    events = audit.events_of(*others).order_by("number")
    # A record must be what its events add up to, and a run's also hold the last file's hash.
    for event in events.filter(action=FILE_ADDED):
        by_type[event.record_type][int(event.record_id)].update(json.loads(event.after) or {})
    _leave_out_later_fields(by_type, events.values("record_type", "record_id", "after").iterator())
    for record_type, snapshots in sorted(by_type.items()):
        yield f"{layout.RECORDS}/{record_type}.json", _json(dict(sorted(snapshots.items())))


def _samples_of(signature: Signature) -> set[str]:
    return set(json.loads(signature.content)["particulars"]["samples"])


def _leave_out_later_fields(
    by_type: Mapping[str, dict[int, audit.Snapshot]], events: Iterable[Mapping[str, Any]]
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


def zipped(contents: Iterable[File], key: Ed25519PrivateKey) -> bytes:
    """The archive, with its signed manifest. It never exceeds what `labunc verify` opens."""
    packed, manifest, size = io.BytesIO(), [], SIGNATURE_BYTES
    public_key = (layout.PUBLIC_KEY, key_format.as_pem(key.public_key()))
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in chain(contents, [public_key]):
            digest, length = _write(archive, name, content)
            manifest.append(f"{digest}  {name}\n")
            size += length + len(manifest[-1].encode())
            if len(manifest) + 2 > layout.MAX_FILES or size > layout.MAX_BYTES:
                raise Invalid(TOO_LARGE)
        listed = "".join(manifest).encode()
        archive.writestr(layout.MANIFEST, listed)
        archive.writestr(layout.SIGNATURE, key.sign(listed))
    return packed.getvalue()


def _write(archive: zipfile.ZipFile, name: str, content: Content) -> tuple[str, int]:
    """Add a file, and return its SHA-256 and its length."""
    member = zipfile.ZipInfo(name, time.localtime()[:6])
    member.compress_type = archive.compression
    digest, length = hashlib.sha256(), 0
    with archive.open(member, "w") as file:
        for piece in [content] if isinstance(content, bytes) else content:
            if (length := length + len(piece)) > layout.MAX_FILE_BYTES:
                raise Invalid(TOO_LARGE)
            digest.update(piece)
            file.write(piece)
    return digest.hexdigest(), length
