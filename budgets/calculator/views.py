"""A one-off budget with no records. It stores nothing, so every role may use it."""

import json
import re
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_POST

from budgets.calculator.forms.document import CalculatorForm
from budgets.calculator.services import worked_examples
from budgets.exports.services import reports
from budgets.models import Budget
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.downloads import download, send
from labunc.accounts.roles import Action
from labunc.errors import Busy, Invalid
from labunc.metrology import Document, Evaluation, as_json, evaluate, read_document
from labunc.metrology.reading import MAX_BYTES
from labunc.web.forms import add_refusal
from labunc.web.simulation_limit import turn_to_simulate

_INPUT_PLACE = re.compile(r"(inputs\[\d+\])\.(?:components|calibration).*")


@allow(Action.READ)
def calculator(request: UserRequest) -> HttpResponse:
    form = CalculatorForm(request.POST or None)
    context: dict[str, Any] = {"examples": worked_examples()}
    opened = None
    try:
        opened = _opened(request, context["examples"])
    except Invalid as refusal:
        context["not_opened"] = str(refusal)
    if opened:
        form = CalculatorForm.showing(opened)
    try:
        if opened:
            context["evaluation"] = evaluate(opened)
        elif "not_opened" not in context and form.is_valid():
            if "save" in request.POST:
                return _saved(form.document())
            if "workbook" in request.POST:
                return send(reports.document_workbook(user=request.user, document=form.document()))
            context["evaluation"] = _evaluated(form, "monte_carlo" in request.POST)
    except Invalid as refusal:
        if opened:
            context["not_evaluated"] = str(refusal)
        else:
            add_refusal(form, Invalid(str(refusal), _INPUT_PLACE.sub(r"\1", refusal.place)))
    if "not_opened" in context:
        form.errors.clear()  # it was not sent to be calculated
    return render(request, "budgets/calculator/calculator.html", {"form": form, **context})


@allow(Action.READ)
@require_POST
def calculator_preview(request: HttpRequest) -> HttpResponse:
    form = CalculatorForm(request.POST)
    context = {"preview": form.preview, "redrawn": form.following_equation(), "form": form}
    return render(request, "budgets/calculator/typed.html", context)


def _opened(request: HttpRequest, examples: dict[str, dict[str, Any]]) -> Document | None:
    if file := request.FILES.get("file"):
        return read_document(file.read(MAX_BYTES + 1))
    if request.method == "POST":
        return None
    if name := request.GET.get("example"):
        if name not in examples:
            raise Http404("There is no such worked example.")
        return read_document({"title": examples[name]["source"], **examples[name]["document"]})
    if re.fullmatch(r"[0-9]{1,15}", request.GET.get("budget", "")):
        return read_document(
            get_object_or_404(Budget.objects.computed(), pk=request.GET["budget"]).document
        )
    return None


def _evaluated(form: CalculatorForm, monte_carlo: bool) -> Evaluation:
    if not monte_carlo:
        return evaluate(form.document())
    options = {name: form.cleaned_data[name] for name in ("trials", "seed")}
    try:
        with turn_to_simulate():
            return evaluate(form.document(), monte_carlo=True, **options)
    except Busy as busy:  # on the form, which keeps what was typed
        raise Invalid(str(busy)) from busy


def _saved(document: Document) -> HttpResponse:
    text = json.dumps(as_json(document), ensure_ascii=False, indent=2) + "\n"
    name = re.sub(r"[^\w .,-]", "-", document.title)[:80] or "budget"
    return download(f"{name}.json", text.encode())
