"""Starting, exporting, renaming and retiring methods, and starting a new version."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from budgets.domain.method_file import method_file
from budgets.domain.method_templates import templates
from budgets.methods.forms.new_method import NewMethodForm, RenameForm
from budgets.methods.services import create_method, new_version, update_method
from budgets.models import Method, MethodVersion
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.downloads import download
from labunc.accounts.roles import Action
from labunc.web.forms import ReasonForm, refusals_on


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
    """Retire or restore a method. The button says which, so sending it twice undoes nothing."""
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
