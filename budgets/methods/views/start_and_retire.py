"""Finding, starting, exporting, renaming and retiring methods."""

import django_filters
from django.contrib import messages
from django.db.models import OuterRef, QuerySet, Subquery
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from budgets.domain.method_file import method_file
from budgets.domain.method_templates import templates
from budgets.methods.forms.new_method import NewMethodForm, RenameForm
from budgets.methods.services import create_method, new_version, update_method
from budgets.models import Method, MethodVersion, Run, State
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.downloads import download
from labunc.accounts.roles import Action
from labunc.web.forms import ReasonForm, refusals_on
from labunc.web.listing import list_page


class MethodFilter(django_filters.FilterSet):
    state = django_filters.ChoiceFilter(
        label="Latest version",
        choices=[choice for choice in State.choices if choice[0] != State.SUPERSEDED],
        empty_label="Any",
    )
    retired = django_filters.TypedChoiceFilter(
        label="Use",
        choices=[("", "Any"), ("0", "In use"), ("1", "Retired")],
        coerce=int,
    )


def _with_latest_version() -> QuerySet[Method]:
    versions = MethodVersion.objects.filter(method=OuterRef("pk")).order_by("-number")
    runs = Run.objects.filter(version__method=OuterRef("pk"), retired=False).order_by("-date")
    return Method.objects.annotate(
        **{name: Subquery(versions.values(name)[:1]) for name in ("number", "state", "content")},
        in_force=Subquery(versions.filter(state=State.APPROVED).values("number")[:1]),
        last_run=Subquery(runs.values("date")[:1]),
    )


@allow(Action.READ)
def method_list(request: HttpRequest) -> HttpResponse:
    listing = list_page(
        request,
        _with_latest_version(),
        search=["name"],
        filters=MethodFilter,
        sorts={"name": "name", "state": "state", "run": "last_run"},
        sort="name",
    )
    return render(request, "budgets/methods/list.html", {"listing": listing})


@allow(Action.ENTER)
def new_method(request: UserRequest) -> HttpResponse:
    form = NewMethodForm(request.POST or None, request.FILES or None)
    if form.is_valid():
        with refusals_on(form):
            version = create_method(user=request.user, **form.cleaned_data)
            messages.success(request, f"{version} is started, as a draft.")
            if request.POST.get("template"):
                return redirect("budgets:method_equation", version.pk)
            return redirect(version)
    context = {"form": form, "templates": templates().values()}
    return render(request, "budgets/methods/new.html", context)


@allow(Action.READ)
def export(request: HttpRequest, pk: int) -> HttpResponse:
    version = get_object_or_404(MethodVersion, pk=pk)
    name = f"{version}.json".replace("/", "-").replace("\\", "-")
    return download(name, method_file(version.method.name, version.definition))


@allow(Action.ENTER)
def rename(request: UserRequest, pk: int) -> HttpResponse:
    method = get_object_or_404(Method, pk=pk)
    form = RenameForm(request.POST or None, initial={"name": method.name})
    if form.is_valid():
        with refusals_on(form):
            return redirect(update_method(user=request.user, method=method, **form.cleaned_data))
    return render(request, "budgets/methods/rename.html", {"method": method, "form": form})


@allow(Action.ENTER)
def retire(request: UserRequest, pk: int) -> HttpResponse:
    """Or take back into use. The button says which, so that sending it twice does not undo it."""
    method = get_object_or_404(Method, pk=pk)
    form = ReasonForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            changes = {"retired": "restore" not in request.POST, **form.cleaned_data}
            return redirect(update_method(user=request.user, method=method, **changes))
    return render(request, "budgets/methods/retire.html", {"method": method, "form": form})


@allow(Action.ENTER)
def start_version(request: UserRequest, pk: int) -> HttpResponse:
    method = get_object_or_404(Method, pk=pk)
    form = ReasonForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            version = new_version(user=request.user, method=method, **form.cleaned_data)
            return redirect("budgets:method_equation", version.pk)
    context = {"method": method, "latest": method.latest_version, "form": form}
    return render(request, "budgets/methods/new_version.html", context)
