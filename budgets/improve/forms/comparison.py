from typing import Any

from django import forms
from django.http import QueryDict

from budgets.improve.comparison import runs_of
from budgets.models import Determination, Sample

SIDES = {"a": "First sample", "b": "Second sample"}
MOST_OFFERED = 300


class ComparisonForm(forms.Form):
    """Two samples by code, each with a choice of runs if it has several."""

    def __init__(self, typed: QueryDict) -> None:
        super().__init__(typed)
        self.samples: dict[str, Sample | None] = {}
        self.runs, self._measured_in = {}, {}
        for side, label in SIDES.items():
            widget = forms.TextInput({"list": "sample-codes", "autocomplete": "off"})
            self.fields[side] = forms.CharField(label=label, required=False, widget=widget)
            sample = self.samples[side] = _sample(typed.get(side, ""))
            runs = self._measured_in[side] = runs_of(sample) if sample else []
            # A run that was chosen for the sample typed before is dropped with it.
            self.runs[side] = next((r for r in runs if str(r.pk) == typed.get(f"run_{side}")), None)
            if len(runs) > 1:
                choices = [("", "Best match"), *((r.pk, f"{r.code}, {r.date}") for r in runs)]
                self.fields[f"run_{side}"] = forms.CharField(
                    label=f"Run of {sample}", required=False, widget=forms.Select(choices=choices)
                )

    def clean(self) -> dict[str, Any]:
        for side, sample in self.samples.items():
            if sample is None and (code := self.cleaned_data.get(side)):
                self.add_error(side, f'No sample has the code "{code[:200]}". Pick a listed one.')
        return self.cleaned_data

    def neighbours(self) -> list[str]:
        if not (first := self.samples["a"]):
            return []
        together = Determination.objects.filter(run__in=self._measured_in["a"]).values("sample")
        samples = Sample.objects.filter(pk__in=together).exclude(pk=first.pk).order_by("code")
        return list(samples.values_list("code", flat=True)[:MOST_OFFERED])

    def codes(self) -> list[str]:
        newest = Sample.objects.filter(retired=False).order_by("-pk").values_list("code", flat=True)
        return list(dict.fromkeys([*self.neighbours(), *newest[:MOST_OFFERED]]))


def _sample(typed: str) -> Sample | None:
    code = typed.strip()
    if not code or "\x00" in code:
        return None
    alike = list(Sample.objects.filter(code__iexact=code))
    return alike[0] if len(alike) == 1 else next((s for s in alike if s.code == code), None)
