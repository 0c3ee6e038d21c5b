"""Starting a run, and its first step: the details and what was used for all its samples."""

import datetime
from collections.abc import Mapping
from itertools import count
from typing import Any, TypedDict

from django import forms
from django.db.models import QuerySet

from budgets.common.forms.source_fields import TextField, form_field
from budgets.domain.fields import MAX_TEXT, Field, Kind
from budgets.models import Method, MethodVersion, Run, State
from budgets.runs.forms.drafts import Draft, put
from budgets.runs.forms.step import RunChanges, StepForm
from budgets.runs.services.run_rows import MAX_NAME
from instruments.kinds import ItemKind, code_key
from instruments.models import Item
from instruments.register import Register
from labunc.web.forms import DateField, ReasonForm

_ANALYSER = Field("analyser", "Analyser", Kind.ITEM, item_kind=ItemKind.ANALYSER)
_DAY = "The certificates that are valid on this day apply."


class NewRun(TypedDict):
    version: MethodVersion
    code: str
    date: datetime.date
    analyser: Item | None
    like: Run | None


class NewRunForm(forms.Form):
    method = forms.ModelChoiceField(Method.objects.filter(retired=False), empty_label=None)
    code = forms.CharField(label="Run code", max_length=MAX_NAME)
    date = DateField(label="Day of measurement", help_text=_DAY)
    like_last = forms.BooleanField(
        label="Start from the method's last run",
        required=False,
        initial=True,
        help_text="Takes over its analyser, equipment, standards and calibration settings, "
        "and nothing that was measured.",
    )

    def __init__(self, data: Mapping[str, Any] | None, *, today: datetime.date, method: str):
        last = Run.objects.filter(retired=False).values_list("version__method", flat=True).first()
        initial = {"method": method or last, "date": today, "code": _free_code(today)}
        super().__init__(data, initial=initial)
        self.fields["analyser"] = form_field(_ANALYSER, Register(today), None, "")
        self.order_fields(["method", "code", "date", "analyser"])

    def arguments(self) -> NewRun:
        typed = self.cleaned_data
        runs = Run.objects.filter(version__method=typed["method"], retired=False)
        like = runs.first() if typed["like_last"] else None
        analyser = _item(typed["analyser"])
        if like and not analyser:
            in_use = Register(typed["date"]).items(ItemKind.ANALYSER)
            analyser = like.analyser if like.analyser in in_use else None
        return {
            "version": typed["method"].version_in_force,
            "code": typed["code"],
            "date": typed["date"],
            "analyser": analyser,
            "like": like,
        }


class DataForm(StepForm):
    parts = ("details", "entries")
    DETAILS = ("code", "date", "analyser", "note", "simulated")

    code = forms.CharField(label="Run code", max_length=MAX_NAME)
    date = DateField(label="Day of measurement", help_text=_DAY)
    note = TextField(required=False, max_length=MAX_TEXT, widget=forms.Textarea({"rows": 1}))
    simulated = forms.BooleanField(label="The data are simulated", required=False)

    def __init__(self, data: Mapping[str, Any] | None, *, run: Run, draft: Draft) -> None:
        super().__init__(data, run=run, draft=draft)
        self.initial = dict(draft["details"])
        self.fields["analyser"] = form_field(
            _ANALYSER, self.register, self.initial.get("analyser"), ""
        )
        calibration = self.definition.calibration
        symbols = [one.name for one in self.definition.symbols if one is not calibration]
        self.entries = self._entries_form(symbols, draft["entries"])

    @property
    def details(self) -> list[forms.BoundField]:
        return [self[name] for name in self.DETAILS]

    def edited(self) -> Draft:
        assert self.entries
        typed = self.cleaned_data | {"date": self.cleaned_data["date"].isoformat()}
        details: Draft = {}
        for name in self.DETAILS:
            put(details, (name,), typed[name] or None)
        return {"details": details, "entries": self.entries.entries}

    def arguments(self, stored: Draft) -> RunChanges:
        details = {name: self.cleaned_data[name] for name in self.DETAILS}
        details["analyser"] = _item(details["analyser"])
        return super().arguments(stored) | {"details": details}


class VersionForm(ReasonForm):
    version = forms.ModelChoiceField(MethodVersion.objects.none(), empty_label=None)
    edition = forms.IntegerField(widget=forms.HiddenInput)
    field_order = ["version"]

    def __init__(self, data: Mapping[str, Any] | None, *, run: Run) -> None:
        super().__init__(data, initial={"edition": run.edition})
        field: Any = self.fields["version"]
        field.queryset = newer_versions(run)
        field.label_from_instance = lambda one: f"Version {one.number} ({one.state})"


def newer_versions(run: Run) -> QuerySet[MethodVersion]:
    versions = run.version.method.versions.filter(number__gt=run.version.number)
    return versions.exclude(state=State.SUPERSEDED)


def _item(code: str) -> Item | None:
    return Item.objects.filter(key=code_key(code)).first() if code else None


def _free_code(day: datetime.date) -> str:
    taken = set(Run.objects.filter(code__startswith=str(day)).values_list("code", flat=True))
    return next(code for number in count(1) if (code := f"{day}-{number:02}") not in taken)
