"""What the forms of a run's steps have in common."""

from abc import abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import Any, ClassVar, TypedDict

from django import forms

from budgets.common.forms.entries import EntriesForm, changes
from budgets.domain.definition import Definition
from budgets.domain.entries import Entries
from budgets.domain.fields import MAX_TEXT, Level
from budgets.models import Run
from budgets.runs.forms.drafts import Draft
from budgets.runs.services.run_rows import DeterminationRow, SolutionRow
from instruments.register import Register
from labunc.errors import Conflict, Invalid
from labunc.web.forms import add_refusal


class RunChanges(TypedDict, total=False):
    """The arguments of `save_run` that a step gives."""

    reason: str
    details: Draft
    entries: Entries
    solutions: list[SolutionRow]
    determinations: list[DeterminationRow]


class StepForm(forms.Form):
    """Shows `draft`; once valid, `edited()` is the draft with what was typed."""

    parts: ClassVar[tuple[str, ...]]
    entries: EntriesForm | None = None

    reason = forms.CharField(
        label="Reason for the change",
        required=False,
        max_length=MAX_TEXT,
        widget=forms.TextInput({"placeholder": "Optional; it goes into the audit trail"}),
    )

    def __init__(self, data: Mapping[str, Any] | None, *, run: Run, draft: Draft) -> None:
        super().__init__(data)
        self.run, self.draft = run, draft
        self.definition = run.version.definition

    @cached_property
    def register(self) -> Register:
        return Register(self.run.date)

    @abstractmethod
    def edited(self) -> Draft: ...

    def is_valid(self) -> bool:
        return all([super().is_valid(), self.entries is None or self.entries.is_valid()])

    @property
    def has_errors(self) -> bool:
        return bool(self.errors or (self.entries and self.entries.errors))

    def disable(self) -> None:
        for form in filter(None, (self, self.entries)):
            for field in form.fields.values():
                field.disabled = True

    def arguments(self, stored: Draft) -> RunChanges:
        edited = self.edited()
        arguments: RunChanges = {"reason": self.cleaned_data["reason"]}
        if "entries" in edited:
            arguments["entries"] = changes(stored["entries"], edited["entries"])
        if "solutions" in edited:
            arguments["solutions"] = [
                SolutionRow(**{"spike_of": "", **row}) for row in _with_ids(edited["solutions"])
            ]
        if "determinations" in edited:
            rows = _with_ids(edited["determinations"])
            arguments["determinations"] = [DeterminationRow(**row) for row in rows]
        return arguments

    def refuse(self, refusal: Invalid | Conflict) -> None:
        if isinstance(refusal, Conflict):
            add_refusal(self, refusal)
            return
        for place, message in refusal.problems.items():
            key, bare = place.removeprefix("entries."), refusal.bare[place]
            if key != place and self.entries and self.entries.mark(key, bare):
                continue
            if place.partition(".")[0] in self.fields:
                message = bare  # the grid names the row and the column itself
            add_refusal(self, Invalid(message, place))

    def _entries_form(
        self,
        symbols: list[str],
        held: Entries,
        *,
        level: Level = Level.RUN,
        of_run: Entries | None = None,
        definition: Definition | None = None,
    ) -> EntriesForm:
        """Make the entries subform. `of_run` are the run's entries, used where `held` has none."""
        return EntriesForm(
            self.data if self.is_bound else None,
            definition=definition or self.definition,
            level=level,
            held=held,
            register=self.register,
            wider={Level.METHOD: self.definition.entries, Level.RUN: of_run or {}},
            symbols=symbols,
        )


def _with_ids(rows: Draft) -> list[Draft]:
    """A stored row with no `series` has the first; a new one follows the row above it."""
    return [
        {"series": 1, **row, "id": int(key)} if key.isdecimal() else row
        for key, row in rows.items()
    ]
