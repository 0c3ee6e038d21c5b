"""The page that registers a sample or edits its details."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from budgets.models import Sample
from budgets.runs.forms.sample_details import SampleChangeForm, SampleForm
from budgets.runs.services.samples import create_sample, receipt_of, update_sample
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.roles import Action
from labunc.web.forms import refusals_on


@allow(Action.ENTER)
def sample_form(request: UserRequest, pk: int | None = None) -> HttpResponse:
    typed = request.POST if request.method == "POST" else None
    shown = None if pk is None else get_object_or_404(Sample, pk=pk)
    form = (
        SampleChangeForm(typed, initial=vars(shown) | receipt_of(shown))
        if shown
        else SampleForm(typed)
    )
    if form.is_valid():
        with refusals_on(form):
            if shown:
                return redirect(update_sample(user=request.user, sample=shown, **form.cleaned_data))
            return redirect(create_sample(user=request.user, **form.cleaned_data))
    return render(request, "budgets/runs/sample_form.html", {"form": form, "sample": shown})
