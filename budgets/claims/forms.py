"""Choosing what a statement rests on, and signing or withdrawing a claim."""

import datetime as dt
from collections.abc import Mapping
from typing import Any

from django import forms
from django.utils import timezone

from budgets.claims.services import TARGETS
from budgets.review.forms import StepForm
from labunc.web.forms import DateField, NumberField, reason_field

TARGET_OF = "targets."


def _target_field(label: str) -> NumberField:
    return NumberField(
        label=label, required=False, positive=True, min_value=TARGETS[0], max_value=TARGETS[1]
    )


class ScopeForm(forms.Form):
    since = DateField(label="Records from", required=False)
    target = _target_field("Target U (%)")

    def chosen(self, name: str) -> Any:
        """A field's value. One that cannot be read counts as empty, beside its error."""
        self.is_valid()
        return self.cleaned_data.get(name)


class ApprovalForm(StepForm):
    review_by = DateField(
        label="Review by",
        initial=lambda: timezone.localdate() + dt.timedelta(365),
        help_text="Home reminds you 30 days before.",
    )
    reason = reason_field(False, "Printed in the statement. Needed if U has been found too small.")

    def __init__(
        self, data: Mapping[str, Any] | None, fingerprint: str, targets: Mapping[str, float | None]
    ) -> None:
        initial = {TARGET_OF + analyte: target for analyte, target in targets.items()}
        super().__init__(data, initial={"fingerprint": fingerprint, **initial})
        self.fields["reason"].label = "Remark"
        for index, analyte in enumerate(targets):
            self.fields[TARGET_OF + analyte] = field = _target_field(analyte)
            field.widget.attrs["id"] = f"target-{index}"
        self._analytes = list(targets)

    @property
    def target_fields(self) -> list[forms.BoundField]:
        return [self[TARGET_OF + analyte] for analyte in self._analytes]

    @property
    def arguments(self) -> dict[str, Any]:
        """The arguments of `approve_claim`."""
        given = self.cleaned_data
        targets = {analyte: given[TARGET_OF + analyte] for analyte in self._analytes}
        names = ("fingerprint", "password", "review_by", "reason")
        return {name: given[name] for name in names} | {"targets": targets}
