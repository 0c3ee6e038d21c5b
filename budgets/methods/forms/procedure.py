"""The editor's form for a method's procedure, coverage and correlations."""

from dataclasses import replace
from typing import Any

from django import forms

from budgets.common.forms.reporting import CoverageFields, correlations_field, read_correlations
from budgets.methods.changes import Change
from budgets.methods.forms.editor_part import PartForm
from labunc.errors import Conflict, Invalid


class ProcedureForm(CoverageFields, PartForm):
    measurand = forms.CharField(
        label="Measurand",
        required=False,
        widget=forms.Textarea({"rows": 2}),
        help_text="Which quantity, of what, on which basis: the mass fraction of lead in dry soil.",
    )
    steps = forms.CharField(
        label="Steps of the procedure",
        required=False,
        widget=forms.Textarea({"rows": 7}),
        help_text="One step on each line. They make the flow diagram.",
    )
    reference = forms.CharField(
        label="Reference",
        required=False,
        widget=forms.Textarea({"rows": 2}),
        help_text="The standard, paper or operating procedure that the method follows.",
    )

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        definition = self.definition
        self.names = [symbol.name for symbol in definition.symbols]
        self.fields["correlations"] = correlations_field(self.names)
        self.initial = {
            **self.initial,
            "measurand": definition.measurand,
            "steps": "\n".join(definition.steps),
            "reference": definition.reference,
            "correlations": [vars(pair) for pair in definition.correlations],
            **self.coverage_initial(definition.coverage),
        }

    def change(self) -> Change:
        typed = self.cleaned_data
        wanted = replace(
            self.definition,
            measurand="\n".join(typed["measurand"].splitlines()),
            steps=tuple(filter(None, map(str.strip, typed["steps"].splitlines()))),
            reference="\n".join(typed["reference"].splitlines()),
            coverage=self.read_coverage(),
            correlations=read_correlations(typed["correlations"], self.names),
        )
        return Change(self.definition, wanted)

    def refuse(self, refusal: Invalid | Conflict) -> None:
        if isinstance(refusal, Invalid) and refusal.place.startswith("steps."):
            refusal = Invalid(str(refusal), "steps")
        super().refuse(refusal)
