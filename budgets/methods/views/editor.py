"""The parts of the method editor. Each saves one part of a version's definition."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.http import urlencode
from django.views.decorators.http import require_POST

from budgets.common.editing import load_for_editing
from budgets.common.forms.equation_preview import preview
from budgets.domain.method_file import definition_json
from budgets.domain.sources import SOURCES
from budgets.methods.description import describe_symbols, tree_of
from budgets.methods.forms.analytes import AnalytesForm
from budgets.methods.forms.editor_part import PartForm
from budgets.methods.forms.equation import EquationForm
from budgets.methods.forms.procedure import ProcedureForm
from budgets.methods.forms.source import SourceForm
from budgets.methods.forms.sums import SumsForm
from budgets.methods.services import update_version, usage_in_runs
from budgets.models import MethodVersion
from instruments.register import Register
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.roles import Action
from labunc.errors import Conflict, Invalid


@allow(Action.ENTER)
def equation(request: UserRequest, pk: int) -> HttpResponse:
    version = get_object_or_404(MethodVersion, pk=pk)
    form = EquationForm(request.POST or None, **_form_options(version))
    following = reverse("budgets:method_analytes", args=[pk])
    context = {"sources": SOURCES.values(), **_previewed(form)}
    return _edit(request, version, form, "equation", following, context)


@allow(Action.ENTER)
@require_POST
def equation_preview(request: UserRequest, pk: int) -> HttpResponse:
    version = get_object_or_404(MethodVersion, pk=pk)
    form = EquationForm(request.POST, **_form_options(version))
    form.errors.clear()  # what is not typed yet is no mistake
    context = {"form": form, "redraw": form.shape != request.POST.get("shape"), **_previewed(form)}
    return render(request, "budgets/methods/equation_typed.html", context)


@allow(Action.ENTER)
def source(request: UserRequest, pk: int) -> HttpResponse:
    version = get_object_or_404(MethodVersion, pk=pk)
    symbols = {symbol.name: symbol for symbol in version.definition.symbols}
    name = request.GET.get("symbol") or next(iter(symbols), "")
    if name not in symbols:
        messages.warning(request, f'The equation has no symbol "{name}", or has it no longer.')
        return redirect("budgets:method_equation", pk)
    form = SourceForm(
        request.POST or None,
        symbol=symbols[name],
        register=Register(timezone.localdate()),
        **_form_options(version),
    )
    later = list(symbols)[list(symbols).index(name) + 1 :]
    following = reverse("budgets:method_procedure", args=[pk])
    if later:
        following = f"{request.path}?{urlencode({'symbol': later[0]})}"
    context = {"symbols": describe_symbols(version.definition)}
    return _edit(request, version, form, "source", following, context)


@allow(Action.ENTER)
def analytes(request: UserRequest, pk: int) -> HttpResponse:
    version = get_object_or_404(MethodVersion, pk=pk)
    form = AnalytesForm(request.POST or None, **_form_options(version))
    following = reverse("budgets:method_source", args=[pk])
    return _edit(request, version, form, "analytes", following, {})


@allow(Action.ENTER)
def sums(request: UserRequest, pk: int) -> HttpResponse:
    version = get_object_or_404(MethodVersion, pk=pk)
    form = SumsForm(request.POST or None, **_form_options(version))
    return _edit(request, version, form, "sums", version.get_absolute_url(), {})


@allow(Action.ENTER)
def procedure(request: UserRequest, pk: int) -> HttpResponse:
    version = get_object_or_404(MethodVersion, pk=pk)
    form = ProcedureForm(request.POST or None, **_form_options(version))
    return _edit(request, version, form, "procedure", version.get_absolute_url(), {})


def _form_options(version: MethodVersion) -> dict[str, Any]:
    return {"definition": version.definition, "initial": {"edition": version.edition}}


def _previewed(form: EquationForm) -> dict[str, Any]:
    draft = form.draft()
    units = {symbol.name: symbol.input_unit for symbol in draft.symbols}
    seen = preview(draft.equation, units, draft.unit)
    return {"preview": seen, "tree": tree_of(draft) if seen.equation else None}


def _edit(
    request: UserRequest,
    version: MethodVersion,
    form: PartForm,
    part: str,
    following: str,
    context: dict[str, Any],
) -> HttpResponse:
    if version.is_signed and not form.is_bound:
        return redirect("budgets:method_new_version", version.method_id)
    context |= {"form": form, "part": part, "method": version.method, "shown": version}
    try:
        if form.is_bound and _saved(request, version, form):
            messages.success(request, "Saved.")
            _say_what_is_left(request, version, form)
            return redirect(following if "continue" in request.POST else request.get_full_path())
    except (Invalid, Conflict) as refusal:
        form.refuse(refusal)
        context["conflict"] = isinstance(refusal, Conflict)
    return render(request, f"budgets/methods/edit_{part}.html", context)


def _say_what_is_left(request: UserRequest, version: MethodVersion, form: PartForm) -> None:
    """Point to what a new equation leaves behind: the measurand's wording, and runs' data."""
    if not isinstance(form, EquationForm):
        return
    if form.changes_quantity and (measurand := form.definition.measurand):
        text = 'The measurand still reads “{}” <a href="{}">Reword it</a> to fit the new unit.'
        address = reverse("budgets:method_procedure", args=[version.pk])
        messages.warning(request, format_html(text, measurand, address))
    if form.new and (run := version.runs.filter(retired=False, budgets__problem__gt="").first()):
        text = 'Run {} has results without figures. <a href="{}">See what it lacks</a>.'
        messages.warning(request, format_html(text, run, f"{run.get_absolute_url()}#missing"))


def _saved(request: UserRequest, version: MethodVersion, form: PartForm) -> bool:
    valid = form.is_valid()
    edition = form.cleaned_data.get("edition")
    # Someone else's change comes first: it may be the very reason why the form does not fit.
    load_for_editing(request.user, version, edition)
    if not valid:
        return False
    change = form.change()
    if not form.accepts(change, usage_in_runs(version)):
        return False
    update_version(
        user=request.user,
        version=version,
        content=definition_json(change.after),
        edition=edition,
        renamed=change.symbols,
    )
    return True
