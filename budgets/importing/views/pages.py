"""The pages that upload an instrument's export, preview it and import it."""

from contextlib import suppress
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from budgets.domain.fields import Level
from budgets.importers import UnknownLayout
from budgets.importers.layouts.plain import template_csv
from budgets.importing.forms.preview import PreviewForm
from budgets.importing.forms.ratios import RatioPreviewForm
from budgets.importing.plan import display
from budgets.importing.plan.import_plan import NominalSource
from budgets.importing.services import imports, new_runs
from budgets.importing.services.previews import LinePreview
from budgets.models import Run, RunImport, SavedMapping, Upload
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.downloads import download
from labunc.accounts.roles import Action
from labunc.errors import Conflict, Invalid
from labunc.tables import Ambiguous
from labunc.tables.text import CODE_PAGES, unicode_encoding
from labunc.tables.workbooks import is_workbook
from labunc.web.forms import refusals_on

FEW_LINES = 6  # with more, the preview folds its tables away
SHOWN_FIGURES = 2_000


class UploadForm(forms.Form):
    file = forms.FileField(
        label="The instrument's export", widget=forms.FileInput({"data-submit": ""})
    )


@allow(Action.ENTER)
def run_import(request: UserRequest, pk: int | None = None) -> HttpResponse:
    """Take a file for this run or, with no `pk`, for a new one."""
    run = None if pk is None else get_object_or_404(Run, pk=pk)
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    if form.is_valid():
        file = form.cleaned_data["file"]
        with refusals_on(form):
            upload = imports.upload_file(
                user=request.user, run=run, name=file.name, content=file.read()
            )
            return redirect(upload) if run else _import_if_routine(request, upload)
    imported = run.imports.select_related("file", "user").defer("file__content") if run else ()
    context = {
        "run": run,
        "form": form,
        "waiting": Upload.objects.filter(run=run, user=request.user).only("name", "at"),
        "imports": imported,
        "mappings": SavedMapping.objects.order_by("name") if run else (),
    }
    return render(request, "budgets/importing/upload.html", context)


def _import_if_routine(request: UserRequest, upload: Upload) -> HttpResponse:
    """Spare the preview if the file is like its method's last, and raises no question."""
    with suppress(Invalid):  # the preview says what is wrong
        if RunImport.objects.exists():
            seen = imports.preview(user=request.user, upload=upload)
            if isinstance(seen, LinePreview) and seen.is_routine:
                return _import(request, seen, edition=0, confirmed=False)
    return redirect(upload)


@allow(Action.READ)
def template(request: UserRequest, shape: str) -> HttpResponse:
    return download(f"labunc-{shape}-table.csv", template_csv(shape))


@allow(Action.ENTER)
def preview(request: UserRequest, pk: int) -> HttpResponse:
    upload = get_object_or_404(Upload, pk=pk)
    content = bytes(upload.content)
    context: dict[str, Any] = {
        "upload": upload,
        "run": upload.run,
        "code_pages": {} if is_workbook(content) or unicode_encoding(content) else CODE_PAGES,
    }
    try:
        seen = imports.preview(user=request.user, upload=upload)
    except UnknownLayout:
        return redirect("budgets:import_mapping", pk)
    except Invalid as refusal:
        question = refusal if isinstance(refusal, Ambiguous) else None
        context |= {"refusal": refusal, "question": question}
        return render(request, "budgets/importing/unread.html", context)
    form: PreviewForm | RatioPreviewForm
    if isinstance(seen, LinePreview):
        form = PreviewForm(request.POST or None, seen, request.FILES or None)
    else:
        form = RatioPreviewForm(request.POST or None, seen)
    if form.is_valid():
        with refusals_on(form):
            return _correct_and_import(request, form, seen)
    context |= {"form": form, "plan": seen.plan}
    if isinstance(seen, LinePreview):
        return render(request, "budgets/importing/preview.html", context | _of_lines(seen))
    context |= {
        "asks_for_symbols": not all(seen.plan.takes.values()),
        "figures": [one for one in seen.plan.figures if one.value is not None][:SHOWN_FIGURES],
    }
    return render(request, "budgets/importing/ratios.html", context)


def _of_lines(seen: LinePreview) -> dict[str, Any]:
    plan, symbol = seen.plan, seen.data.definition.calibration
    verdicts, asked = display.verdicts(plan), new_runs.open_question(seen)
    return {
        "symbol": symbol,
        "asks_for_nominals": asked and asked.place == new_runs.STANDARDS,
        "by_addition": any(match.is_addition for match in plan.matched),
        "counts": display.counts(plan),
        "verdicts": verdicts,
        "has_suggestions": any(verdict.suggestion for verdict in verdicts),
        "pairs": display.pairs(plan),
        "is_small": len(plan.matches) <= FEW_LINES,
    }


def _correct_and_import(
    request: UserRequest, form: PreviewForm | RatioPreviewForm, seen: imports.Preview
) -> HttpResponse:
    """Save the corrections, and import unless they change what the user was shown."""
    user, upload, shown = request.user, seen.upload, seen.plan
    corrections, details = form.corrections(), form.details()
    if "suggested" in request.POST and isinstance(seen, LinePreview):
        corrections |= seen.plan.suggested_cells()
    if corrections:
        imports.correct(user=user, upload=upload, cells=corrections)
    if details:
        imports.describe(user=user, upload=upload, details=details)
    if table := form.cleaned_data.get("standards"):
        imports.give_standards(user=user, upload=upload, name=table.name, content=table.read())
    if "import" not in request.POST:
        return redirect(upload)
    if corrections or details or table:
        seen = imports.preview(user=user, upload=upload)
        has_moved = seen.plan.cells() != shown.cells() | corrections or "method" in details
        if has_moved or set(seen.plan.doubts) - set(shown.doubts):
            messages.info(request, "Your corrections changed the preview. Look again, then import.")
            return redirect(upload)
    return _import(request, seen, form.cleaned_data["edition"], form.cleaned_data["confirmed"])


def _import(
    request: UserRequest, seen: imports.Preview, edition: int, confirmed: bool
) -> HttpResponse:
    user, upload = request.user, seen.upload
    if imports.is_large(seen):
        job = imports.start_import(user=user, seen=seen, edition=edition, confirmed=confirmed)
        return redirect(job)
    try:
        run = imports.import_upload(user=user, seen=seen, edition=edition, confirmed=confirmed)
    except Conflict as conflict:
        messages.warning(request, f"{conflict} Your corrections to this preview are kept.")
        return redirect(upload)
    said = f"{upload} is imported, and kept with the run."
    if isinstance(seen, LinePreview) and not upload.run_id and seen.remembered.analytes:
        said += f' It was read by "{run.version.method}", with the choices of its last import.'
        if any(m.nominals_from is NominalSource.LAST_IMPORT for m in seen.plan.matched):
            said += " The standards are taken to hold what they did then."
    messages.success(request, said)
    if not isinstance(seen, LinePreview):  # what remains is its balances and its standard
        is_open = run.budgets.exclude(problem="").exists()
        return redirect("budgets:run_data" if is_open else "budgets:run", run.pk)
    # What usually remains is to paste the masses.
    asked = run.version.definition.questions(Level.DETERMINATION)
    asks_more = any(one.symbol.source != "dilution" for one in asked)
    is_open = asks_more and run.budgets.exclude(problem="").exists()
    return redirect("budgets:run_samples" if is_open else "budgets:run", run.pk)


@require_POST
@allow(Action.ENTER)
def answer(request: UserRequest, pk: int) -> HttpResponse:
    upload = get_object_or_404(Upload.objects.defer("content"), pk=pk)
    key, value = request.POST.get("key", ""), request.POST.get("value", "")
    imports.answer(user=request.user, upload=upload, key=key, value=value)
    return redirect(upload)


@require_POST
@allow(Action.ENTER)
def discard(request: UserRequest, pk: int) -> HttpResponse:
    upload = get_object_or_404(Upload.objects.defer("content"), pk=pk)
    imports.discard(user=request.user, upload=upload)
    return redirect(upload.start_url)
