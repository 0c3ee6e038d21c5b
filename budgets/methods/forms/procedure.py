"""The editor's form for a method's procedure, coverage, formulas and the limits of a batch."""

from dataclasses import replace
from typing import Any

from django import forms

from budgets.common.forms.reporting import CoverageFields, correlations_field, read_correlations
from budgets.domain.batch_limits import LIMIT_FIELDS, BatchLimits
from budgets.domain.definition import MEAN_FORMULAS
from budgets.domain.fields import clean_record
from budgets.methods.changes import Change
from budgets.methods.forms.editor_part import PartForm
from budgets.methods.forms.formulas import OF_A_METHOD, formula_field, stored_choice
from labunc.errors import Conflict, Invalid
from labunc.web.forms import NumberField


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
        self.fields["formulas"] = formula_field(
            "Formulas", OF_A_METHOD, definition.formulas, "A source can be given its own choice."
        )
        self.fields["mean_formula"] = formula_field(
            "Mean of determinations", MEAN_FORMULAS, definition.mean_formula or definition.formulas
        )
        for asked in LIMIT_FIELDS:
            self.fields[asked.name] = NumberField(
                label=asked.heading,
                required=False,
                initial=getattr(definition.batch_limits, asked.name),
            )
        self.initial = {
            **self.initial,
            "measurand": definition.measurand,
            "steps": "\n".join(definition.steps),
            "reference": definition.reference,
            "correlations": [vars(pair) for pair in definition.correlations],
            **self.coverage_initial(definition.coverage),
        }

    @property
    def batch_fields(self) -> list[forms.BoundField]:
        return [self[asked.name] for asked in LIMIT_FIELDS]

    def change(self) -> Change:
        typed, stored = self.cleaned_data, self.definition
        formulas = stored_choice(typed["formulas"], stored.formulas, "")
        mean_formula = stored.mean_formula
        if "mean_formula" in self.changed_data:
            mean_formula = stored_choice(typed["mean_formula"], mean_formula, formulas)
        sent = {asked.name: typed[asked.name] for asked in LIMIT_FIELDS if asked.name in self.data}
        limits = BatchLimits(**clean_record(LIMIT_FIELDS, vars(stored.batch_limits) | sent))
        wanted = replace(
            self.definition,
            measurand="\n".join(typed["measurand"].splitlines()),
            steps=tuple(filter(None, map(str.strip, typed["steps"].splitlines()))),
            reference="\n".join(typed["reference"].splitlines()),
            coverage=self.read_coverage(),
            correlations=read_correlations(typed["correlations"], self.names),
            formulas=formulas,
            mean_formula=mean_formula,
            batch=stored.batch if limits == stored.batch_limits else limits,
        )
        return Change(self.definition, wanted)

    def refuse(self, refusal: Invalid | Conflict) -> None:
        if isinstance(refusal, Invalid) and refusal.place.startswith("steps."):
            refusal = Invalid(str(refusal), "steps")
        super().refuse(refusal)
