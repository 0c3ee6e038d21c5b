"""Mapping the columns of a layout that is not known."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from budgets.importers.mapping import likeliest_header
from budgets.importing.forms.mapping import MappingForm
from budgets.importing.services import imports
from budgets.importing.services.uploads import headers_of
from budgets.models import SavedMapping, Upload
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.roles import Action
from labunc.web.forms import refusals_on


@allow(Action.ENTER)
def mapping(request: UserRequest, pk: int) -> HttpResponse:
    upload = get_object_or_404(Upload, pk=pk, user=request.user)
    headers = headers_of(upload)
    chosen = headers.get(request.GET.get("header", "")) or likeliest_header(headers.values())
    mappings = (saved.mapping for saved in SavedMapping.objects.all())
    kept = next((m for m in mappings if m.columns_under(chosen.headings)), None)
    form = MappingForm(request.POST or None, chosen, kept)
    if form.is_valid():
        with refusals_on(form):
            imports.keep_mapping(user=request.user, upload=upload, mapping=form.mapping())
            return redirect(upload)
    context = {
        "upload": upload,
        "run": upload.run,
        "form": form,
        "headers": headers,
        "chosen": chosen,
    }
    return render(request, "budgets/importing/mapping.html", context)


@require_POST
@allow(Action.ENTER)
def forget(request: UserRequest, pk: int, mapping_id: int) -> HttpResponse:
    imports.forget_mapping(user=request.user, saved=get_object_or_404(SavedMapping, pk=mapping_id))
    return redirect("budgets:run_import", pk)
