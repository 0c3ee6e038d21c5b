from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from instruments import services
from instruments.facts import figure_facts
from instruments.forms.upload import UploadForm
from instruments.spreadsheet.template import template_workbook
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.downloads import download
from labunc.accounts.roles import Action
from labunc.errors import Invalid
from labunc.tables import Ambiguous


@allow(Action.ENTER)
def import_register(request: UserRequest) -> HttpResponse:
    form = UploadForm(request.POST or None, request.FILES or None)
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        try:
            reading = form.read()
            context["skipped"] = reading.skipped
            if "confirmed" in request.POST:
                plan = services.import_entries(user=request.user, entries=reading.entries)
                items = sum(planned.new_item for planned in plan)
                added = sum(planned.new_certificate for planned in plan)
                messages.success(
                    request, f"Imported. New items: {items}. New certificates: {added}."
                )
                return redirect("instruments:list")
            plan = services.plan_import(reading.entries)
            context["plan"] = [(p, figure_facts(p.certificate.read_figures())) for p in plan]
            context["anything_new"] = any(planned.new_certificate for planned in plan)
        except Ambiguous as doubt:
            context["doubt"] = doubt
        except Invalid as error:
            context["problems"] = list(error.problems.values())
    return render(request, "instruments/import.html", context)


@allow(Action.READ)
def import_template(request: UserRequest) -> HttpResponse:
    return download("register.xlsx", template_workbook())
