"""Reads an upload and plans its import: into its run, or into a new one."""

import datetime as dt
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import count
from pathlib import PurePath
from typing import Any

from django.db.models import Model
from django.utils import timezone

from budgets.assembly import load
from budgets.domain.entries import Entries, split_key
from budgets.domain.method_templates import templates
from budgets.domain.run_data import RunData
from budgets.importers import Export, read_export
from budgets.importers.standards_table import StandardsTable, read_standards
from budgets.importing.plan import Plan, propose
from budgets.importing.plan.additions import holds_additions
from budgets.importing.plan.import_plan import ADD
from budgets.importing.plan.remembered import Remembered
from budgets.importing.ratios import figures
from budgets.importing.ratios.plan import RatioPlan
from budgets.importing.ratios.proposal import propose_ratios, remembered_after
from budgets.importing.ratios.roles import reads_ratios
from budgets.importing.services import import_rows, known_files
from budgets.importing.services.new_runs import PlannedRun, plain_version, plan_run, unsaved_data
from budgets.models import (
    Determination,
    Method,
    MethodVersion,
    Run,
    RunImport,
    SavedMapping,
    Upload,
)
from budgets.runs.services.run_rows import DeterminationRow, SolutionRow
from budgets.runs.services.runs import set_up_of
from labunc.errors import Invalid
from labunc.tables import Ambiguous, Answers
from labunc.wording import all_of, first_of, some_of

NEW_METHOD = "new"
_LONGEST_NAME = 190

# Each correction makes a new plan, but from the same reading.
_read_export = lru_cache(maxsize=2)(read_export)


@dataclass(frozen=True)
class Changes:
    """What an import stores. `solutions` of None stay as they are."""

    entries: Entries
    solutions: list[SolutionRow] | None
    determinations: list[DeterminationRow]
    remembered: Remembered


@dataclass(frozen=True)
class LinePreview(PlannedRun):
    """Of a run that reads its samples from calibration lines."""

    upload: Upload
    remembered: Remembered = field(default_factory=Remembered)

    @property
    def readings(self) -> int:
        return len(self.plan.rows) * len(self.plan.matched)

    @property
    def is_routine(self) -> bool:
        """Whether the method has read such a file before, and this one raises no question."""
        plan = self.plan
        lacks_u = not plan.stated_percent and import_rows.lacking_u(plan, self.data)
        return bool(self.remembered.analytes) and not (plan.doubts or plan.problems or lacks_u)

    def changes(self) -> Changes:
        plan, data, upload = self.plan, self.data, self.upload
        has_table = bool(upload.standards_name)
        return Changes(
            import_rows.entries_after(plan, data),
            import_rows.solutions_after(plan, data),
            import_rows.determinations_after(plan, data),
            self.remembered.after(plan, upload.corrections, upload.answers, has_table),
        )


@dataclass(frozen=True)
class RatioPreview:
    """Of an isotope dilution run."""

    run: Run
    data: RunData
    plan: RatioPlan
    upload: Upload

    @property
    def readings(self) -> int:
        return len(self.plan.figures)

    def changes(self) -> Changes:
        return Changes(
            figures.entries_of(self.plan.figures),
            None,
            figures.determinations_after(self.plan, self.data),
            replace(remembered_after(self.plan), answers=self.upload.answers),
        )


Preview = LinePreview | RatioPreview


def preview_of(upload: Upload) -> Preview:
    export = _export_of(upload)
    table = table_of(upload)
    seen = _into_its_run(upload, export, table) if upload.run_id else _new(upload, export, table)
    return _warn_of_repeated_file(_warn_of_known_samples(seen))


def details_of(run: Run) -> dict[str, str]:
    """Return what a new run and its method are called, and so on: keys of `Upload.details`."""
    version = run.version
    details = {"method": str(version.method_id or NEW_METHOD), "code": run.code}
    details["date"] = run.date.isoformat()
    if version.pk is None:
        details["method_name"] = version.method.name
    if version.pk is None and version.definition.calibration:
        details["unit"] = version.definition.unit
    return details


def table_of(upload: Upload) -> StandardsTable | None:
    if not upload.standards_name:
        return None
    return read_standards(bytes(upload.standards), upload.standards_name, Answers(**upload.answers))


def _export_of(upload: Upload) -> Export:
    """Read the file. A question gets the answer that the last file of this kind got."""
    mappings = tuple(saved.mapping for saved in SavedMapping.objects.all())

    def read(**more: str) -> Export:
        answers = Answers(**upload.answers | more)
        return _read_export(bytes(upload.content), upload.name, answers, mappings)

    try:
        return read()
    except Ambiguous as question:
        for answer in () if upload.run_id else known_files.earlier_answers(question.key):
            with suppress(Invalid):
                export = read(**{question.key: answer})
                earlier = {
                    one.remembered.answers.get(question.key) if one.is_exact else None
                    for one in known_files.precedents(export)
                }
                if earlier == {answer}:
                    said = f'The {question.key} mark is taken to be "{answer}", as last time.'
                    return replace(export, warnings=(*export.warnings, said))
        raise


def _into_its_run(upload: Upload, export: Export, table: StandardsTable | None) -> Preview:
    run = Run.objects.select_related("version__method").get(uploads=upload)
    data, remembered = load(run), known_files.remembered_by(run.version.method)
    symbol = data.definition.calibration
    seen: Preview
    if reads_ratios(data.definition):
        seen = _of_ratios(run, data, upload, export, remembered)
    else:
        if symbol is None or symbol.as_in_study:
            remembered = Remembered(columns=remembered.columns)
        plan = propose(export, data, upload.corrections, remembered, table)
        seen = LinePreview(run, data, plan, upload, remembered)
    if export.date and export.date != run.date:
        note = f"The file was measured on {export.date}, and the run is dated {run.date}."
        return _saying(seen, notes=(note, *seen.plan.notes))
    return seen


def _of_ratios(
    run: Run, data: RunData, upload: Upload, export: Export, remembered: Remembered
) -> RatioPreview:
    plan = propose_ratios(export, data, upload.corrections, remembered)
    return RatioPreview(run, data, plan, upload)


def _new(upload: Upload, export: Export, table: StandardsTable | None) -> Preview:
    details = upload.details
    method, remembered, doubts = _method_for(export, details.get("method", ""))
    if method:
        version = method.version_in_force
    else:
        name = details.get("method_name") or _unused(Method, "name", _method_name(export))
        version = plain_version(export, name, table, details.get("unit"))
    date = dt.date.fromisoformat(details["date"]) if "date" in details else export.date
    if date is None:
        doubts.append("The file does not show the day of measurement. Today is proposed.")
    run = Run(
        code=details.get("code") or _unused(Run, "code", PurePath(upload.name).stem or "Run"),
        version=version,
        date=date or timezone.localdate(),
        entries=_last_set_up(version) if method else {},
    )
    seen: Preview
    if reads_ratios(version.definition):
        seen = _of_ratios(run, unsaved_data(run), upload, export, remembered)
    else:
        planned = plan_run(export, run, upload.corrections, table, remembered)
        seen = LinePreview(run, planned.data, planned.plan, upload, remembered)
    return _saying(seen, doubts=(*doubts, *seen.plan.doubts))


def _method_for(export: Export, chosen: str) -> tuple[Method | None, Remembered, list[str]]:
    """Return the chosen method, else that of the last such file, with any doubt about it."""
    if chosen == NEW_METHOD:
        return None, Remembered(), []
    earlier = [one for one in known_files.precedents(export) if chosen in ("", str(one.method_id))]
    if not chosen:  # the same instrument and lines serve both ways of calibrating
        earlier = [one for one in earlier if one.by_addition == holds_additions(export)]
    if not (chosen or earlier):
        return _method_of_ratios() if export.holds_ratios else (None, Remembered(), [])
    method = Method.objects.get(pk=chosen or earlier[0].method_id)
    if not earlier:
        return method, known_files.remembered_by(method), []
    doubts = []
    if not chosen and len(earlier) > 1:
        doubts = [f'Several methods have read such a file. "{method}" is proposed.']
    elif not (chosen or earlier[0].is_exact):
        doubts = [f'"{method}" is proposed, though its last file had more lines than this one.']
    return method, earlier[0].remembered, doubts


def _method_of_ratios() -> tuple[Method | None, Remembered, list[str]]:
    methods = Method.objects.filter(retired=False).order_by("-pk")
    able = [one for one in methods if reads_ratios(one.version_in_force.definition)]
    if not able:
        return None, Remembered(), []
    doubts = [f'Several methods take isotope ratios. "{able[0]}" is proposed.'] * (len(able) > 1)
    return able[0], known_files.remembered_by(able[0]), doubts


def _last_set_up(version: MethodVersion) -> Entries:
    """Take the last run's set-up. Each run's own standards decide on its internal standards."""
    runs = Run.objects.filter(version__method=version.method_id, retired=False)
    last, symbol = runs.order_by("pk").last(), version.definition.calibration
    entries = set_up_of(last, version.definition) if last else {}
    if symbol is None or symbol.as_in_study:
        return entries
    return {k: v for k, v in entries.items() if split_key(k)[:2] != (symbol.name, "response")}


def _method_name(export: Export) -> str:
    if export.holds_ratios:
        return templates()["isotope_dilution"].name
    analytes = [one for one in export.analytes if not one.is_internal_standard]
    names = list(dict.fromkeys(one.element or one.name for one in analytes))
    what = first_of(names, 3) if len(names) > 4 else all_of(names or ["the samples"])
    return f"Analysis of {what}" + " by standard addition" * holds_additions(export)


def _unused(model: type[Model], name: str, wanted: str) -> str:
    wanted = " ".join(wanted.split())[:_LONGEST_NAME].strip()
    alike = model._default_manager.filter(**{f"{name}__istartswith": wanted})
    taken = {one.casefold() for one in alike.values_list(name, flat=True)}
    names = (wanted if n == 1 else f"{wanted} ({n})" for n in count(1))
    return next(one for one in names if one.casefold() not in taken)


def _warn_of_known_samples(seen: Preview) -> Preview:
    """Warn of sample codes that other runs have measured.

    Analysts reuse names such as "S1", and a code means one sample in the whole laboratory.
    """
    elsewhere = Determination.objects.filter(sample__code__in=seen.plan.samples)
    elsewhere = elsewhere.exclude(run=seen.upload.run_id or 0)
    known = elsewhere.order_by("sample__code").values_list("sample__code", flat=True).distinct()
    if not known:
        return seen
    doubt = (
        f"Other runs have measured {some_of(known)}, and these results will join theirs. "
        "Rename them if they are different samples."
    )
    return _saying(seen, doubts=(*seen.plan.doubts, doubt))


def _warn_of_repeated_file(seen: Preview) -> Preview:
    """Warn of a file whose bytes were imported before, or refuse to add it to a run twice."""
    plan, upload = seen.plan, seen.upload
    earlier = RunImport.objects.filter(file__sha256=upload.sha256).select_related("run")
    here = [one for one in earlier if one.run_id == upload.run_id]
    if here and isinstance(plan, Plan) and plan.earlier == ADD:
        problem = "This very file is in the run already. Adding it would count every reading twice."
        return _saying(seen, problems=(problem, *plan.problems))
    if last := next(iter(here or earlier), None):
        where = "this run" if here else f"the run {last.run}"
        doubt = f"This very file was imported into {where} on {timezone.localdate(last.at)}."
        return _saying(seen, doubts=(doubt, *plan.doubts))
    return seen


def _saying(seen: Preview, **texts: Any) -> Preview:
    """Replace the plan's notes, doubts or problems."""
    plan: Any = replace(seen.plan, **texts)
    return replace(seen, plan=plan)
