"""The base of the method editor's forms."""

from abc import abstractmethod
from hashlib import sha256
from typing import Any

from django import forms

from budgets.domain.definition import Definition
from budgets.methods.changes import Change, RunUsage
from labunc.errors import Conflict, Invalid
from labunc.web.forms import add_refusal


class PartForm(forms.Form):
    """One part of a version's definition, and the edition that the user was shown."""

    edition = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, data: Any = None, *, definition: Definition, **options: Any) -> None:
        super().__init__(data, **options)
        self.definition = definition
        self.consequences: list[str] = []

    @abstractmethod
    def change(self) -> Change:
        """Return a valid form's change. Raises Invalid at the field that it cannot use."""

    def refuse(self, refusal: Invalid | Conflict) -> None:
        add_refusal(self, refusal)

    @property
    def consent(self) -> str:
        """The value of the tick that accepts these consequences, and no others."""
        return sha256("\n".join(self.consequences).encode()).hexdigest()[:16]

    def accepts(self, change: Change, runs: RunUsage) -> bool:
        self.consequences = change.consequences(runs)
        return not self.consequences or self.data.get("accept") == self.consent
