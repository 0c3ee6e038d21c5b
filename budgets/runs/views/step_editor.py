"""Showing and saving a step's form, also when someone else has saved the run meanwhile.

The page carries the draft that it was made from, signed. So a second editor's changes can be
told from the first one's, and both be shown in one form before anything is saved.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.contrib import messages
from django.core import signing
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect, render

from budgets.models import Run, State
from budgets.models.review import SIGNED
from budgets.runs.forms.drafts import Draft, draft_of, merged
from budgets.runs.forms.step import StepForm
from budgets.runs.services.runs import save_run
from budgets.runs.views.edit_conflicts import edit_conflict
from budgets.runs.views.page_context import step_context, step_url
from labunc.accounts.access import UserRequest
from labunc.accounts.roles import Action, may
from labunc.errors import Conflict, Invalid


@dataclass(frozen=True)
class PageState:
    """The run as it was stored when the page was made, and what the page showed if not that."""

    edition: int
    stored: Draft
    unsaved: Draft | None = None

    @property
    def shown(self) -> Draft:
        return self.unsaved or self.stored


class StepEditor:
    """Handles one request to a step's page. `options` go to the form."""

    def __init__(
        self, request: UserRequest, run: Run, step: str, form: type[StepForm], **options: Any
    ) -> None:
        self.request, self.run, self.step = request, run, step
        self.form_type, self.options = form, options
        self.stored = draft_of(run, form.parts)
        self._salt = f"draft of run {run.pk} {form.__name__}"

    def respond(
        self,
        template: str,
        context: Callable[[], dict[str, Any]] = dict,
        unsaved: Draft | None = None,
    ) -> HttpResponse:
        """Save the form or show the page, calling `context` only then. `unsaved` prefills it."""
        seen, notice = PageState(self.run.edition, self.stored, unsaved), None
        if self.request.method != "POST":
            form = self._form(None, seen)
        else:
            seen = self._posted_state()
            form = self._form(self.request.POST, seen)
            # A sample that was renamed on its own page changes the rows, but not the edition.
            if form.is_valid() and (seen.edition, seen.stored) != (self.run.edition, self.stored):
                mine = form.edited()
                notice = edit_conflict(self.run, seen.edition, seen.stored, self.stored, mine)
                seen = PageState(
                    self.run.edition, self.stored, merged(seen.stored, self.stored, mine)
                )
                reason, form = form.cleaned_data["reason"], self._form(None, seen)
                form.initial["reason"] = reason
            elif form.is_valid() and self._save(form):
                return redirect(self._next_url())
        editable = may(self.request.user, Action.ENTER) and not self.run.retired
        if not editable and not form.is_bound:
            form.disable()
        states = set(
            self.run.budgets.filter(latest=True).values_list("state", flat=True).distinct()
        )
        own = {
            "form": form,
            "editable": editable,
            "edit_conflict": notice,
            "seen": editable and signing.dumps(vars(seen), salt=self._salt, compress=True),
            "has_submitted": State.SUBMITTED in states,
            "has_approved": bool(states & set(SIGNED)),
        }
        return render(self.request, template, step_context(self.run, self.step) | own | context())

    def _form(self, data: QueryDict | None, seen: PageState) -> StepForm:
        return self.form_type(data, run=self.run, draft=seen.shown, **self.options)

    def _posted_state(self) -> PageState:
        try:
            return PageState(**signing.loads(self.request.POST.get("seen", ""), salt=self._salt))
        except signing.BadSignature:
            raise Invalid("The form did not arrive whole. Go back, and save again.") from None

    def _save(self, form: StepForm) -> bool:
        # A save that changes nothing must not disturb another editor, nor make anyone an author.
        if form.edited() == self.stored:
            return True
        try:
            save_run(
                user=self.request.user,
                run=self.run,
                edition=self.run.edition,
                **form.arguments(self.stored),
            )
        except (Invalid, Conflict) as refusal:
            form.refuse(refusal)
            return False
        messages.success(self.request, f"The {self.step} step is saved.")
        return True

    def _next_url(self) -> str:
        then, query = self.request.POST.get("then"), self.request.GET.copy()
        if then in ("calibration", "samples", "results"):
            return step_url(self.run, then)
        query.pop("add", None)
        if then == "column" and (column := self.request.POST.get("column")):
            query.appendlist("column", column)
        elif then == "line":
            query["line"] = self.request.POST.get("next_line", "")
        return f"{self.request.path}?{query.urlencode()}".removesuffix("?")
