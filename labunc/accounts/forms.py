from collections.abc import Mapping
from datetime import date, datetime, time
from typing import Any

import django_filters
from django import forms
from django.contrib.auth.forms import AuthenticationForm
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.text import capfirst

from labunc.accounts.models import AuditEvent, Outcome, Role, User
from labunc.accounts.snapshots import audited_models
from labunc.web.listing import DayFilter

ROLES = (
    "Analysts enter and submit. QA managers also approve, and manage people. "
    "Auditors read and export everything, and change nothing."
)


def _password(label: str, autocomplete: str, help_text: str = "") -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": autocomplete})
    return forms.CharField(
        label=label, strip=False, max_length=1000, widget=widget, help_text=help_text
    )


def _email() -> forms.EmailField:
    return forms.EmailField(
        label="E-mail address",
        required=False,
        max_length=254,
        help_text="For the digest of waiting work. Without one, no mail is sent.",
    )


def _otp(help_text: str) -> forms.CharField:
    widget = forms.TextInput({"autocomplete": "one-time-code", "autocapitalize": "off"})
    return forms.CharField(label="Code", max_length=40, widget=widget, help_text=help_text)


class LoginForm(AuthenticationForm):
    error_messages = {
        **AuthenticationForm.error_messages,
        "invalid_login": "That user name and password do not match an active account. "
        "A QA manager can set a new password for you.",
    }


class CodeForm(forms.Form):
    otp = _otp("The six digits that your authenticator app shows, or one of your recovery codes.")


class OwnPasswordForm(forms.Form):
    password = _password("Your password", "current-password")


class SecondFactorForm(OwnPasswordForm):
    otp = _otp("The six digits that the app now shows.")
    field_order = ["otp"]


class NewPasswordForm(forms.Form):
    password = _password("New password", "new-password", "At least 10 characters.")
    again = _password("The same again", "new-password")

    def clean(self) -> dict[str, Any]:
        typed = self.cleaned_data
        again = typed.pop("again", None)
        if again and "password" in typed and again != typed["password"]:
            self.add_error("again", "The two passwords differ. Type both again.")
        return typed


class ChangePasswordForm(NewPasswordForm):
    current = _password("Present password", "current-password")
    field_order = ["current"]


class NewAccountForm(NewPasswordForm):
    full_name = forms.CharField(max_length=150, help_text="As it is to stand on reports.")
    username = forms.CharField(
        label="User name",
        max_length=150,
        help_text="For logging in: letters, digits and @ . + - _",
        widget=forms.TextInput({"autocapitalize": "off", "autocomplete": "off"}),
    )


class FirstAccountForm(NewAccountForm):
    code = forms.CharField(label="Set-up code", help_text="The server printed it when it started.")
    laboratory = forms.CharField(label="Laboratory", max_length=200, required=False)
    field_order = ["code", "laboratory", "full_name", "username"]


class NewPersonForm(NewAccountForm):
    role = forms.ChoiceField(choices=Role.choices, help_text=ROLES)
    email = _email()
    field_order = ["full_name", "username", "email", "role"]


class PersonForm(forms.Form):
    full_name = forms.CharField(max_length=150, required=False)
    email = _email()
    role = forms.ChoiceField(choices=Role.choices, help_text=ROLES)
    is_active = forms.BooleanField(
        label="Active",
        required=False,
        help_text="Clear this when someone leaves. Their login and tokens stop; their work stays.",
    )
    reason = forms.CharField(label="Reason for the change", max_length=500, required=False)


class TokenForm(forms.Form):
    name = forms.CharField(label="Program that will use it", max_length=100)


class LaboratoryForm(forms.Form):
    name = forms.CharField(max_length=200)
    address = forms.CharField(max_length=500, required=False, widget=forms.Textarea({"rows": 3}))
    logo = forms.FileField(
        required=False,
        help_text="PNG or JPEG, up to 1 MB.",
        widget=forms.FileInput({"accept": "image/png,image/jpeg"}),
    )
    remove_logo = forms.BooleanField(label="Remove the present logo", required=False)
    allow_self_approval = forms.BooleanField(
        label="People may approve their own work",
        required=False,
        help_text="For a laboratory of one. Reports then say that nobody else reviewed them.",
    )
    reason = forms.CharField(label="Reason for the change", max_length=500, required=False)


class TimeFilter(DayFilter):
    """Filters times from the start of a day or up to its end, as a range that can use the index."""

    def filter(self, qs: QuerySet[AuditEvent], value: date | None) -> QuerySet[AuditEvent]:
        if value is None:
            return qs
        moment = datetime.combine(value, time.min if self.lookup_expr == "gte" else time.max)
        return super().filter(qs, timezone.make_aware(moment))


def _kinds_of_record() -> list[tuple[str, str]]:
    kinds = [(m._meta.label_lower, str(capfirst(m._meta.verbose_name))) for m in audited_models()]
    return sorted(kinds, key=lambda kind: kind[1])


class EventFilters(django_filters.FilterSet):
    user = django_filters.ModelChoiceFilter(
        label="Person", queryset=User.objects.all(), empty_label="Anyone"
    )
    record_type = django_filters.ChoiceFilter(
        label="Kind of record", choices=_kinds_of_record, empty_label="All"
    )
    record_id = django_filters.CharFilter(widget=forms.HiddenInput)
    since = TimeFilter("time", "gte", label="From")
    until = TimeFilter("time", "lte", label="Until")


class LoginFilters(django_filters.FilterSet):
    user = django_filters.NumberFilter(widget=forms.HiddenInput, min_value=0, max_value=2**31)
    outcome = django_filters.ChoiceFilter(label="What", choices=Outcome.choices, empty_label="All")
    since = TimeFilter("time", "gte", label="From")
    until = TimeFilter("time", "lte", label="Until")


def order_of_events(asked: Mapping[str, Any]) -> str:
    """Choose the order of audit events: by time if a last day is asked for, else by number.

    By number, a period's end could only be found by reading all events up to it.
    """
    return "time" if asked.get("until") else "pk"
