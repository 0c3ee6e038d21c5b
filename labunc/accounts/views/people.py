from django.contrib import messages
from django.db.models import Exists, OuterRef
from django.forms import model_to_dict
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from labunc.accounts import login_history
from labunc.accounts.access import UserRequest, allow
from labunc.accounts.forms import LoginFilters, NewPasswordForm, NewPersonForm, PersonForm
from labunc.accounts.models import SecondFactor, User
from labunc.accounts.roles import Action
from labunc.accounts.services import people
from labunc.web.forms import refusals_on
from labunc.web.listing import list_page


@allow(Action.READ)
def person_list(request: UserRequest) -> HttpResponse:
    listing = list_page(
        request,
        User.objects.annotate(with_code=Exists(SecondFactor.objects.filter(user=OuterRef("pk")))),
        search=["username", "full_name"],
        sorts={"user": "username", "name": "full_name", "role": "role"},
        sort="user",
    )
    return render(request, "accounts/people.html", {"listing": listing})


@allow(Action.ADMINISTER)
def new_person(request: UserRequest) -> HttpResponse:
    form = NewPersonForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            person = people.create_person(user=request.user, **form.cleaned_data)
            messages.success(request, f"{person} can log in, and will then choose a password.")
            return redirect("accounts:people")
    return render(request, "accounts/new_person.html", {"form": form})


@allow(Action.READ, change=Action.ADMINISTER)
def person(request: UserRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    form = PersonForm(request.POST or None, initial=model_to_dict(person))
    if person.uses_sign_on:
        form.fields["role"].disabled = True
        form.fields["role"].help_text = "It follows the person's groups, at each sign-on."
    if form.is_valid():
        with refusals_on(form):
            person = people.update_person(user=request.user, person=person, **form.cleaned_data)
            messages.success(request, "The account is saved.")
            return redirect(person)
    context = {"person": person, "form": form, "tokens": list(person.tokens.all())}
    return render(request, "accounts/person.html", context)


@allow(Action.ADMINISTER)
def reset_password(request: UserRequest, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    form = NewPasswordForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            people.reset_password(user=request.user, person=person, **form.cleaned_data)
            messages.success(request, f"{person} can log in with it, and will then choose another.")
            return redirect(person)
    return render(request, "accounts/reset_password.html", {"person": person, "form": form})


@allow(Action.READ)
def logins(request: UserRequest) -> HttpResponse:
    events = login_history.visible_to(request.user).select_related("user")
    listing = list_page(request, events, search=["name", "address"], filters=LoginFilters)
    return render(request, "accounts/logins.html", {"listing": listing})
