"""The forms of review. What is required depends on the button pressed, so the services say it."""

from collections.abc import Sequence
from copy import copy
from typing import Any

from django import forms

from budgets.review.services.comments import Subject, sources_of
from budgets.review.services.findings import OpenFinding

REASONS = "reasons."


class IdsField(forms.Field):
    widget = forms.MultipleHiddenInput

    def to_python(self, value: Any) -> list[int]:
        if not all(text.isascii() and text.isdigit() and len(text) < 19 for text in value or ()):
            raise forms.ValidationError("The selection cannot be read. Open the page again.")
        return [int(text) for text in value or ()]


class StepForm(forms.Form):
    """One step of review for the records ticked, with a reason to accept each finding."""

    ticked = IdsField(required=False)
    reason = forms.CharField(required=False, widget=forms.Textarea({"rows": 2}))
    password = forms.CharField(
        label="Your password",
        required=False,
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "current-password", "class": "short"}),
    )
    fingerprint = forms.CharField(required=False, widget=forms.HiddenInput)

    def __init__(self, *args: Any, findings: Sequence[OpenFinding] = (), **options: Any) -> None:
        super().__init__(*args, **options)
        self.open_findings = findings
        for index, finding in enumerate(findings):
            self.fields[REASONS + finding.key] = forms.CharField(
                label=f"Reason to accept “{finding.title}” for {finding.subject}",
                required=False,
                widget=forms.TextInput(
                    {
                        "id": f"accept-{index}",
                        "autocomplete": "off",
                        "data-decided": bool(finding.decision),
                        "placeholder": "Another reason, if you have one"
                        if finding.decision
                        else "Reason to accept" + " and release" * finding.releases,
                    }
                ),
            )

    @property
    def findings(self) -> list[tuple[OpenFinding, forms.BoundField]]:
        return [(finding, self[REASONS + finding.key]) for finding in self.open_findings]

    @property
    def reasons(self) -> dict[str, str]:
        return {one.key: self.cleaned_data[REASONS + one.key] for one in self.open_findings}

    @property
    def ticked_ids(self) -> list[int]:
        return getattr(self, "cleaned_data", {}).get("ticked", [])

    def renew(self, fingerprint: str) -> None:
        """Take the new fingerprint. Call it only after telling the reviewer of the change."""
        self.data = copy(self.data)
        self.data["fingerprint"] = fingerprint  # type: ignore[index]


class CommentForm(forms.Form):
    text = forms.CharField(label="Comment", widget=forms.Textarea({"rows": 2}))
    symbol = forms.ChoiceField(label="About", required=False)

    def __init__(self, *args: Any, subject: Subject, **options: Any) -> None:
        super().__init__(*args, **options)
        self.auto_id = "comment-%s"  # it shares pages with other forms
        sources = [
            (name, f"{label} ({name})" if label else name)
            for name, label in sources_of(subject).items()
        ]
        self.fields["symbol"].choices = [("", "The whole"), *sources]  # type: ignore[attr-defined]
