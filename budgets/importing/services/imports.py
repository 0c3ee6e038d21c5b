"""Importing an instrument's export: upload, preview, correct, and store all of it or nothing."""

import datetime
import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from django.db import transaction
from django.utils import timezone

from budgets.assembly import load
from budgets.common.editing import assign
from budgets.domain.run_data import RunData
from budgets.importers import read_export
from budgets.importers.mapping import ColumnMapping
from budgets.importing.plan import Plan, propose
from budgets.importing.plan.import_plan import ADD, SAMPLE
from budgets.importing.plan.remembered import Remembered
from budgets.importing.services import import_rows
from budgets.models import Determination, Run, RunImport, SavedMapping, Upload
from budgets.runs.services.runs import save_run
from labunc.accounts import attachments, audit
from labunc.accounts.models import Attachment, User
from labunc.accounts.roles import Action, require
from labunc.errors import Conflict, Forbidden, Invalid, within
from labunc.jobs import services as jobs
from labunc.jobs.models import Job
from labunc.jobs.work import Finished, Progress, register
from labunc.tables import Answers, limits
from labunc.tables.text import CODE_PAGES
from labunc.wording import some_of

KEPT_FOR = datetime.timedelta(days=7)
READINGS_AT_ONCE = 10_000  # more are imported by a job

# Each correction makes a new plan, but from the same reading.
_read_export = lru_cache(maxsize=2)(read_export)


@dataclass(frozen=True)
class Preview:
    upload: Upload
    run: Run
    data: RunData
    plan: Plan

    @property
    def is_large(self) -> bool:
        return len(self.plan.rows) * len(self.plan.matched) > READINGS_AT_ONCE


@transaction.atomic
def upload_file(*, user: User, run: Run, name: str, content: bytes) -> Upload:
    """Hold the file for its preview. The run is not touched."""
    require(user, Action.ENTER)
    if run.retired:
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
    mappings = tuple(saved.mapping for saved in SavedMapping.objects.all())
    export = _read_export(bytes(upload.content), upload.name, Answers(**upload.answers), mappings)
    run = Run.objects.select_related("version__method").get(pk=upload.run_id)
    data = load(run)
    of_method = RunImport.objects.filter(run__version__method=run.version.method)
    columns = of_method.values_list("columns", flat=True).first()
    plan = propose(export, data, upload.corrections, Remembered(columns=columns or {}))
    plan = _warn_of_repeated_file(_warn_of_known_samples(plan, run), upload)
    return Preview(upload, run, data, plan)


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
    solutions = import_rows.solutions_after(plan, data)
    determinations = import_rows.determinations_after(plan, data)
    with transaction.atomic():
        if not Upload.objects.filter(pk=upload.pk).only("pk").delete()[0]:
            raise Conflict(f"{upload} has been imported or discarded meanwhile.")
        file = (
            Attachment.objects.filter(sha256=upload.sha256, runs=seen.run).defer("content").first()
        )
        file = file or attachments.store(user=user, name=upload.name, content=bytes(upload.content))
        run = save_run(
            user=user,
            run=seen.run,
            edition=seen.run.edition if edition is None else edition,
            entries=import_rows.entries_after(plan, data),
            solutions=solutions,
            determinations=determinations,
            file=file,
            reason=f"Imported from {upload.name}",
        )
        record = RunImport(
            run=run,
            file=file,
            user=user,
            layout=plan.export.layout,
            columns={match.line.name: match.column for match in plan.matched},
            corrections=upload.answers | upload.corrections,
            confirmed=list(plan.doubts),
        )
        audit.save(user=user, record=record, action="imported")
    return run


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


def _warn_of_known_samples(plan: Plan, run: Run) -> Plan:
    """Warn of sample codes that other runs have measured.

    Analysts reuse names such as "S1", and a code means one sample in the whole laboratory.
    """
    codes = {row.name for row in plan.rows if row.kind == SAMPLE and not row.left_out}
    elsewhere = Determination.objects.filter(sample__code__in=codes).exclude(run=run)
    known = elsewhere.order_by("sample__code").values_list("sample__code", flat=True).distinct()
    if not known:
        return plan
    doubt = (
        f"Other runs have measured {some_of(known)}, and these results will join theirs. "
        "Rename them if they are different samples."
    )
    return replace(plan, doubts=(*plan.doubts, doubt))


def _warn_of_repeated_file(plan: Plan, upload: Upload) -> Plan:
    """Warn of a file whose bytes were imported before, or refuse to add it to a run twice."""
    earlier = RunImport.objects.filter(file__sha256=upload.sha256).select_related("run")
    here = [one for one in earlier if one.run_id == upload.run_id]
    if here and plan.earlier == ADD:
        problem = "This very file is in the run already. Adding it would count every reading twice."
        return replace(plan, problems=(problem, *plan.problems))
    if last := next(iter(here or earlier), None):
        where = "this run" if here else f"the run {last.run}"
        doubt = f"This very file was imported into {where} on {timezone.localdate(last.at)}."
        return replace(plan, doubts=(doubt, *plan.doubts))
    return plan


def _save(upload: Upload, name: str) -> None:
    if not Upload.objects.filter(pk=upload.pk).update(**{name: getattr(upload, name)}):
        raise Conflict(f"{upload} has been imported or discarded meanwhile.")


def _require_own(user: User, upload: Upload) -> None:
    require(user, Action.ENTER)
    if upload.user_id != user.pk:
        raise Forbidden("Someone else uploaded this file, and is still checking it.")
