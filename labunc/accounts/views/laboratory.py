from django.contrib import messages
from django.forms import model_to_dict
from django.http import HttpResponse
from django.shortcuts import redirect, render

from labunc.accounts.access import UserRequest, allow
from labunc.accounts.forms import LaboratoryForm
from labunc.accounts.models import Laboratory
from labunc.accounts.roles import Action
from labunc.accounts.services.laboratory import update_laboratory
from labunc.accounts.services.signing_key import key_fingerprint
from labunc.web.forms import refusals_on


@allow(Action.READ, change=Action.ADMINISTER)
def laboratory(request: UserRequest) -> HttpResponse:
    current = Laboratory.current()
    initial = model_to_dict(current, exclude=["logo"])
    form = LaboratoryForm(request.POST or None, request.FILES or None, initial=initial)
    if current.logo_id is None:
        del form.fields["remove_logo"]
    if form.is_valid():
        upload = form.cleaned_data.pop("logo")
        logo = (upload.name, upload.read()) if upload else None
        with refusals_on(form):
            update_laboratory(user=request.user, logo=logo, **form.cleaned_data)
            messages.success(request, "The laboratory's settings are saved.")
            return redirect(current)
    context = {"form": form, "laboratory": current, "key_fingerprint": key_fingerprint()}
    return render(request, "accounts/laboratory.html", context)
