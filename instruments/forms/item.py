"""An item's own fields, and its retirement."""

from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from typing import Any, cast

from django import forms

from instruments.kinds import ItemKind
from instruments.services.editions import SavedMeanwhile
from instruments.services.fields import ItemFields
from labunc.web.forms import DateField, ReasonForm, reason_field, refusals_on


class KindForm(forms.Form):
    """A form whose fields depend on the kind of item."""

    def __init__(self, *args: Any, kind: str, **options: Any) -> None:
        super().__init__(*args, **options)
        self.kind = ItemKind(kind)


class ItemForm(KindForm):
    code = forms.CharField(
        label="Inventory code", max_length=50, help_text="Methods and runs name the item by it."
    )
    name = forms.CharField(max_length=200)
    make = forms.CharField(label="Make and model", max_length=200, required=False)
    serial = forms.CharField(label="Serial number", max_length=100, required=False)
    is_set = forms.BooleanField(
        label="A set of like pieces",
        required=False,
        help_text="Each use may take another piece, so their errors are independent. A single "
        "piece makes the same error each time.",
    )
    simulated = forms.BooleanField(
        label="Its figures are simulated",
        required=False,
        help_text="For training. Every budget that uses the item will say so.",
    )

    def __init__(self, *args: Any, kind: str, **options: Any) -> None:
        super().__init__(*args, kind=kind, **options)
        if kind != ItemKind.GLASSWARE:
            del self.fields["is_set"]
        if kind == ItemKind.REFERENCE_MATERIAL:
            self.fields["make"].label = "Producer and product"
            self.fields["serial"].label = "Lot number"

    def item_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in ItemForm.base_fields if name in self.fields]

    def item(self) -> ItemFields:
        return cast(ItemFields, {f.name: self.cleaned_data[f.name] for f in self.item_fields()})


class EditionForm(forms.Form):
    """Remembers which edition of its record it was opened on."""

    edition = forms.IntegerField(required=False, widget=forms.HiddenInput)
    saved_meanwhile = False

    @contextmanager
    def refusals(self) -> Iterator[None]:
        """Show a service's refusals on the form.

        Once told of another's save, the user may save over it.
        """
        with refusals_on(self):
            try:
                yield
            except SavedMeanwhile as conflict:
                self.saved_meanwhile = True
                self.data = copy(self.data)
                self.data["edition"] = conflict.edition  # type: ignore[index]
                raise


class EditItemForm(ItemForm, EditionForm):
    reason = reason_field(required=False)


class RetireForm(ReasonForm):
    day = DateField(label="Last day of use", help_text="Measurements up to this day keep the item.")
    field_order = ["day", "reason"]
