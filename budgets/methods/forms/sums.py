"""Sums and ratios of analytes as one grid, with a row for each part; and totals of items."""

from dataclasses import replace
from typing import Any

from django import forms

from budgets.common.forms.reporting import limit_columns, limits_row, read_limits
from budgets.domain.definition import AnalyteSum
from budgets.domain.method_file import BELOW_LOQ_RULE, MAX_ANALYTES, read_name
from budgets.methods.changes import Change
from budgets.methods.forms.editor_part import PartForm
from labunc.errors import Invalid, within
from labunc.metrology.sums import AS_FOUND
from labunc.web.grid import Column, GridField

PARTS, OVER = "parts", "over"


class SumsForm(PartForm):
    total = forms.ChoiceField(
        label="A sample's determinations are",
        required=False,
        choices=[
            ("", "Replicates: their mean is reported"),
            *(
                (key, f"Items: their total is reported, those below the LOQ {words}")
                for key, words in BELOW_LOQ_RULE.choices
            ),
        ],
        help_text="Items are such as the packages of one seizure. Each keeps its own budget.",
    )

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        names = [(name, name) for name in self.definition.lines_of]
        rules = list(BELOW_LOQ_RULE.choices)
        self.initial["total"] = self.definition.total
        self.fields["sums"] = GridField(
            [
                Column("name", "Result", required=True, width=16),
                Column("analyte", "Analyte", "choice", "", names, required=True, width=16),
                Column("factor", "Factor", "number", placeholder="1", width=9),
                Column(
                    "side",
                    "In the",
                    "choice",
                    "",
                    [(OVER, "denominator")],
                    placeholder="(sum)",
                    width=15,
                ),
                Column(
                    "below_loq",
                    "Below the LOQ, a part counts",
                    "choice",
                    "",
                    rules,
                    placeholder="(as found)",
                    width=28,
                ),
                *limit_columns(""),
            ],
            label="Sums and ratios",
            min_rows=3,
            max_rows=2 * MAX_ANALYTES,
            initial=[row for one in self.definition.sums for row in _rows(one)],
        )

    def change(self) -> Change:
        sums: dict[str, AnalyteSum] = {}
        for index, row in enumerate(self.cleaned_data["sums"]):
            with within(f"sums.{index}"):
                with within("name"):
                    name = read_name(row["name"])
                if name in self.definition.lines_of:
                    raise Invalid(f'"{name}" is an analyte. Give the sum another name.', "name")
                sums[name] = _with_row(sums.get(name, AnalyteSum(name, {})), row)
        for one in (one for one in sums.values() if not one.parts):
            raise Invalid(
                f'"{one.name}" has a denominator alone. Add what is divided by it.', "sums"
            )
        total = self.cleaned_data["total"]
        return Change(
            self.definition, replace(self.definition, sums=tuple(sums.values()), total=total)
        )


def _rows(one: AnalyteSum) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = [
        {"name": one.name, "analyte": analyte, "factor": factor, "side": side}
        for side, parts in (("", one.parts), (OVER, one.over))
        for analyte, factor in parts.items()
    ]
    rows[0] |= {"below_loq": one.below_loq, **limits_row(one.limits)}
    return rows


def _with_row(one: AnalyteSum, row: dict[str, Any]) -> AnalyteSum:
    side, limits, rule = row["side"] or PARTS, read_limits(row), row["below_loq"]
    if row["analyte"] in getattr(one, side):
        raise Invalid(f"An earlier row has {row['analyte']} there already. Remove one.", "analyte")
    if row["factor"] == 0:
        raise Invalid("A factor of zero adds nothing. Remove the row instead.", "factor")
    if limits and one.limits and limits != one.limits:
        raise Invalid(f"An earlier row gives {one.name} other limits. Give them once.", "upper")
    if rule and one.below_loq not in (AS_FOUND, rule):
        raise Invalid(f"An earlier row gives {one.name} another rule. Give it once.", "below_loq")
    parts: dict[str, Any] = {side: {**getattr(one, side), row["analyte"]: row["factor"] or 1.0}}
    return replace(one, **parts, below_loq=rule or one.below_loq, limits=one.limits or limits)
