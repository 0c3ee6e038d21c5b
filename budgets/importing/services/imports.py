"""Importing an instrument's export: upload, preview, correct, and store all of it or nothing."""

import datetime
import hashlib
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from django.db import transaction
from django.utils import timezone

from budgets.common.editing import assign
from budgets.importers.mapping import ColumnMapping
from budgets.importing.services import new_runs
from budgets.importing.services.previews import LinePreview, Preview, preview_of, table_of
from budgets.methods.services import create_method
from budgets.models import Method, Run, RunImport, SavedMapping, Upload
from budgets.runs.services.runs import create_run, save_run
from labunc.accounts import attachments, audit
from labunc.accounts.models import Attachment, User
from labunc.accounts.roles import Action, require
from labunc.errors import Conflict, Forbidden, Invalid, within
from labunc.jobs import services as jobs
from labunc.jobs.models import Job
from labunc.jobs.work import Finished, Progress, register
from labunc.metrology.units import parse_unit
from labunc.tables import limits
from labunc.tables.text import CODE_PAGES

KEPT_FOR = datetime.timedelta(days=7)
READINGS_AT_ONCE = 10_000  # more are imported by a job


@transaction.atomic
def upload_file(*, user: User, run: Run | None, name: str, content: bytes) -> Upload:
    """Hold the file for its preview. The run is not touched; without one, the import makes it."""
    require(user, Action.ENTER)
    if run and run.retired:
        raise Conflict(f"{run} is retired. Take it back into use before you import into it.")
    with within("file"):
        limits.check_size(len(content))
    Upload.objects.filter(at__lt=timezone.now() - KEPT_FOR).only("pk").delete()
    return Upload.objects.create(
        run=run,
        user=user,
        name=attachments.file_name(name),
        content=content,
        sha256=hashlib.sha256(content).hexdigest(),
    )


def preview(*, user: User, upload: Upload) -> Preview:
    """Read the upload and plan its import.

    Raises Ambiguous if the file leaves a question, and UnknownLayout if it needs a mapping.
    """
    _require_own(user, upload)
    return preview_of(upload)


def is_large(seen: Preview) -> bool:
    return seen.readings > READINGS_AT_ONCE


@transaction.atomic
def run_from_export(
    *,
    user: User,
    file: tuple[str, bytes],
    standards: tuple[str, bytes] | None = None,
    method: Method | None = None,
    stock_u: float | None = None,
    calibration_u: float | None = None,
    answers: Mapping[str, str] | None = None,
) -> Run:
    """Make a run of an export, accepting every proposal. Files are pairs of name and content."""
    upload = upload_file(user=user, run=None, name=file[0], content=file[1])
    for key, value in (answers or {}).items():
        answer(user=user, upload=upload, key=key, value=value)
    if standards:
        give_standards(user=user, upload=upload, name=standards[0], content=standards[1])
    if method:
        describe(user=user, upload=upload, details={"method": str(method.pk)})
    correct(
        user=user,
        upload=upload,
        cells=new_runs.stated_cells(stock_u, calibration_u, "calibration_u"),
    )
    seen = preview_of(upload)
    if isinstance(seen, LinePreview) and (question := new_runs.open_question(seen)):
        raise question
    # Nobody has seen the doubts, so they go with the run.
    note = "\n".join(["Taken without a preview:", *seen.plan.doubts]) if seen.plan.doubts else ""
    seen.run.note = note
    return import_upload(user=user, seen=seen, confirmed=True)


def answer(*, user: User, upload: Upload, key: str, value: str) -> None:
    """Settle what the file left open: its decimal mark or its code page."""
    _require_own(user, upload)
    if value not in {"decimal": (".", ","), "encoding": CODE_PAGES}.get(key, ()):
        raise Invalid("Choose one of the answers offered.", key)
    upload.answers[key] = value
    _save(upload, "answers")


def correct(*, user: User, upload: Upload, cells: Mapping[str, Any]) -> None:
    _require_own(user, upload)
    upload.corrections |= cells
    _save(upload, "corrections")


@transaction.atomic
def describe(*, user: User, upload: Upload, details: Mapping[str, str]) -> None:
    """Set a new run's `code` and `date`, its `method`, or a new one's `method_name` and `unit`."""
    _require_own(user, upload)
    if details.get("unit"):
        with within("unit"):
            parse_unit(details["unit"])
    upload.details |= details
    _save(upload, "details")


@transaction.atomic
def give_standards(*, user: User, upload: Upload, name: str, content: bytes) -> None:
    """Add a table of the standards' nominal concentrations."""
    _require_own(user, upload)
    with within("standards"):
        limits.check_size(len(content))
        given = Upload(standards=content, standards_name=attachments.file_name(name))
        given.answers = upload.answers
        table_of(given)
    upload.standards, upload.standards_name = content, given.standards_name
    upload.corrections = {
        k: v for k, v in upload.corrections.items() if not k.startswith("nominal.")
    }
    for field in ("standards", "standards_name", "corrections"):
        _save(upload, field)


def discard(*, user: User, upload: Upload) -> None:
    _require_own(user, upload)
    upload.delete()


@transaction.atomic
def keep_mapping(*, user: User, upload: Upload, mapping: ColumnMapping) -> SavedMapping:
    """Save the mapping for every file with this header, in place of any earlier one."""
    _require_own(user, upload)
    earlier = [s for s in SavedMapping.objects.all() if s.mapping.has_header_of(mapping)]
    saved = earlier[0] if earlier else SavedMapping()
    assign(saved, {"name": mapping.name, "content": mapping.as_json()}, ("name", "content"))
    upload.corrections = {}  # they spoke of rows and columns as they were read before
    _save(upload, "corrections")
    return audit.save(user=user, record=saved, action="changed" if earlier else "created")


@transaction.atomic
def forget_mapping(*, user: User, saved: SavedMapping) -> None:
    require(user, Action.ENTER)
    audit.delete(user=user, records=[saved], action="removed")


def import_upload(
    *,
    user: User,
    seen: Preview,
    edition: int | None = None,
    confirmed: bool = False,
) -> Run:
    """Store the previewed plan in the run. `edition` is the run's when the user looked at it."""
    upload, data, plan = seen.upload, seen.data, seen.plan
    _require_own(user, upload)
    check(seen, confirmed)
    changes = seen.changes()
    with transaction.atomic():
        if not Upload.objects.filter(pk=upload.pk).only("pk").delete()[0]:
            raise Conflict(f"{upload} has been imported or discarded meanwhile.")
        run = seen.run
        if run.pk is None:
            run, edition = _start_run(user, run), None
        file = _kept(user, run, upload.name, bytes(upload.content))
        table = upload.standards_name and _kept(
            user, run, upload.standards_name, bytes(upload.standards)
        )
        set_up = {} if seen.run.pk else data.entries
        run = save_run(
            user=user,
            run=run,
            edition=run.edition if edition is None else edition,
            entries={**set_up, **changes.entries},
            solutions=changes.solutions,
            determinations=changes.determinations,
            file=file,
            more_files=[table] if table else [],
            reason=f"Imported from {upload.name}",
        )
        choices = asdict(changes.remembered)
        record = RunImport(
            run=run,
            file=file,
            user=user,
            layout=plan.export.layout,
            columns=choices.pop("columns"),
            choices=choices,
            corrections=upload.answers | upload.corrections,
            confirmed=list(plan.doubts),
        )
        audit.save(user=user, record=record, action="imported")
    return run


def _start_run(user: User, planned: Run) -> Run:
    version = planned.version
    if version.pk is None:
        try:
            version = create_method(user=user, name=version.method.name, content=version.content)
        except Invalid as error:
            raise Invalid(str(error), "method_name") from None
    details = {name: getattr(planned, name) for name in ("code", "date", "note", "simulated")}
    return create_run(user=user, version=version, **details)


def _kept(user: User, run: Run, name: str, content: bytes) -> Attachment:
    same = Attachment.objects.filter(sha256=hashlib.sha256(content).hexdigest(), runs=run)
    return same.defer("content").first() or attachments.store(user=user, name=name, content=content)


def check(seen: Preview, confirmed: bool) -> None:
    if seen.plan.problems:
        raise Invalid(" ".join(seen.plan.problems))
    if seen.plan.doubts and not confirmed:
        raise Invalid("Check the points above, and tick the box when they are right.", "confirmed")


def start_import(*, user: User, seen: Preview, edition: int, confirmed: bool) -> Job:
    """Queue `import_upload` as a job, for a large file."""
    check(seen, confirmed)
    return jobs.start(
        user=user,
        title=f"Import {seen.upload}",
        work=import_in_background,
        back=seen.upload.get_absolute_url(),
        upload_id=seen.upload.pk,
        edition=edition,
    )


@register("import")
def import_in_background(
    progress: Progress, *, user: User, upload_id: int, edition: int
) -> Finished:
    """Import a large file whose preview has passed `check`."""
    progress(0, 2, "Reading the file")
    upload = Upload.objects.filter(pk=upload_id).first()
    if upload is None:
        raise Conflict("The file has been imported or discarded meanwhile.")
    seen = preview(user=user, upload=upload)
    progress(1, 2, "Computing the budgets")
    run = import_upload(user=user, seen=seen, edition=edition, confirmed=True)
    return Finished(f"{upload} is imported.", link=run.get_absolute_url())


def _save(upload: Upload, name: str) -> None:
    if not Upload.objects.filter(pk=upload.pk).update(**{name: getattr(upload, name)}):
        raise Conflict(f"{upload} has been imported or discarded meanwhile.")


def _require_own(user: User, upload: Upload) -> None:
    require(user, Action.ENTER)
    if upload.user_id != user.pk:
        raise Forbidden("Someone else uploaded this file, and is still checking it.")
