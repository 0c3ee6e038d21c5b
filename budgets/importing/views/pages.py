"""The pages that upload an instrument's export, preview it and import it."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from budgets.domain.fields import Level
from budgets.importers import UnknownLayout
from budgets.importers.layouts.plain import template_csv
from budgets.importing.forms.preview import PreviewForm
from budgets.importing.plan import display
from budgets.importing.services import imports
from budgets.models import Run, SavedMapping, Upload
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.downloads import download
from labunc.accounts.roles import Action
from labunc.errors import Conflict, Invalid
from labunc.tables import Ambiguous
from labunc.tables.text import CODE_PAGES, unicode_encoding
from labunc.tables.workbooks import is_workbook
from labunc.web.forms import refusals_on


class UploadForm(forms.Form):
    file = forms.FileField(
        label="The instrument's export", widget=forms.FileInput({"data-submit": ""})
    )


@allow(Action.ENTER)
def run_import(request: UserRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk)
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    if form.is_valid():
        file = form.cleaned_data["file"]
        with refusals_on(form):
            return redirect(
                imports.upload_file(user=request.user, run=run, name=file.name, content=file.read())
            )
    context = {
        "run": run,
        "form": form,
        "waiting": run.uploads.filter(user=request.user).defer("content"),
        "imports": run.imports.select_related("file", "user").defer("file__content"),
        "mappings": SavedMapping.objects.order_by("name"),
    }
    return render(request, "budgets/importing/upload.html", context)


@allow(Action.READ)
def template(request: UserRequest, shape: str) -> HttpResponse:
    return download(f"labunc-{shape}-table.csv", template_csv(shape))


@allow(Action.ENTER)
def preview(request: UserRequest, pk: int) -> HttpResponse:
    upload = get_object_or_404(Upload, pk=pk)
    content = bytes(upload.content)
    context = {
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
    form = PreviewForm(request.POST or None, seen)
    if form.is_valid():
        with refusals_on(form):
            return _correct_and_import(request, form, seen)
    verdicts = display.verdicts(seen.plan)
    context |= {
        "form": form,
        "plan": seen.plan,
        "symbol": seen.data.definition.calibration,
        "counts": display.counts(seen.plan),
        "verdicts": verdicts,
        "has_suggestions": any(verdict.suggestion for verdict in verdicts),
        "pairs": display.pairs(seen.plan),
    }
    return render(request, "budgets/importing/preview.html", context)


def _correct_and_import(
    request: UserRequest, form: PreviewForm, seen: imports.Preview
) -> HttpResponse:
    """Save the corrections, and import unless they change what the user was shown."""
    user, upload, shown = request.user, seen.upload, seen.plan
    corrections = form.corrections()
    if "suggested" in request.POST:
        corrections |= shown.suggested_cells()
    if corrections:
        imports.correct(user=user, upload=upload, cells=corrections)
    if "import" not in request.POST:
        return redirect(upload)
    if corrections:
        seen = imports.preview(user=user, upload=upload)
        if seen.plan.cells() != shown.cells() | corrections or set(seen.plan.doubts) - set(
            shown.doubts
        ):
            messages.info(request, "Your corrections changed the preview. Look again, then import.")
            return redirect(upload)
    edition, confirmed = form.cleaned_data["edition"], form.cleaned_data["confirmed"]
    if seen.is_large:
        job = imports.start_import(user=user, seen=seen, edition=edition, confirmed=confirmed)
        return redirect(job)
    try:
        run = imports.import_upload(user=user, seen=seen, edition=edition, confirmed=confirmed)
    except Conflict as conflict:
        messages.warning(request, f"{conflict} Your corrections to this preview are kept.")
        return redirect(upload)
    messages.success(request, f"{upload} is imported, and kept with the run.")
    # What usually remains is to paste the masses.
    is_open = run.budgets.exclude(problem="").exists()
    asks_more = is_open and run.version.definition.questions(Level.DETERMINATION)
    return redirect("budgets:run_samples" if asks_more else "budgets:run", run.pk)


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
    return redirect("budgets:run_import", upload.run_id)
