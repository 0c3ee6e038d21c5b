from collections.abc import Callable, Mapping
from typing import Any

from budgets.domain.fields import OWN_UNIT, Field, Kind, Sign
from budgets.domain.sources.base import Source, stated_components, stated_evidence
from budgets.domain.sources.source_data import SourceData
from labunc.errors import Invalid
from labunc.metrology.document import DIVISORS, Component, Input

_DISTRIBUTIONS = tuple((name, name) for name in ("normal", *DIVISORS))
_COLUMNS = (
    Field("label", "Component", Kind.TEXT),
    Field("distribution", "Distribution", Kind.CHOICE, choices=_DISTRIBUTIONS, default="normal"),
    Field(
        "width",
        "±",
        unit=OWN_UNIT,
        sign=Sign.NOT_NEGATIVE,
        help="The half-width; for a normal distribution, k times the standard uncertainty.",
    ),
    Field("percent", "or ±", unit="%", sign=Sign.NOT_NEGATIVE, label_alone="±"),
    Field("k", "k", sign=Sign.POSITIVE, help="For a normal distribution; 1 if empty."),
    Field("dof", "Degrees of freedom", sign=Sign.POSITIVE),
)


class Stated(Source):
    key = "stated"
    label = "Stated value"
    about = "A value with uncertainties taken from a handbook, a study or a judgement."
    unit = None
    never_stated = ("stated_value",)
    fields = (
        Field("value", "Value", unit=OWN_UNIT),
        Field("components", "Components", Kind.TABLE, columns=_COLUMNS),
        Field(
            "nature",
            "Its error is",
            Kind.CHOICE,
            default="random",
            choices=(
                ("random", "Different for each sample"),
                ("systematic", "The same for every sample"),
                ("exact", "None: the value is exact"),
            ),
            help="An error that is the same for every sample cancels when two are compared.",
        ),
        Field("reference", "Reference", Kind.TEXT, help="Where an assessor finds the figures."),
    )

    def needed(self, entry: Callable[[str], Any], stated: bool) -> tuple[str, ...]:
        return ("value",) if stated or entry("nature") == "exact" else ("value", "components")

    def input(self, given: SourceData) -> Input:
        return self.from_data(given)

    def from_data(self, given: SourceData) -> Input:
        value, nature = given.need("value"), given["nature"]
        systematic = nature == "systematic"
        rows = given["components"] or []
        components = [
            _component(row, given.common("components", f"row {number}") if systematic else None)
            for number, row in enumerate(rows, start=1)
        ]
        whole = stated_components(given, systematic)
        if bool(components or whole) == (nature == "exact"):
            raise Invalid(
                "It is marked as exact, yet has an uncertainty. Remove one or the other."
                if nature == "exact"
                else "It has no uncertainty. Give it a component, or mark it as exact."
            )
        reference = given["reference"] or "No reference is given."
        evidence = []
        if whole:
            evidence.append(stated_evidence(given, reference))
        elif components or given["reference"]:
            evidence.append(given.record("components" if rows else "value", reference, "stated"))
        return given.input(value=value, components=[*components, *whole], evidence=evidence)


def _component(row: Mapping[str, Any], shared: str | None) -> Component:
    name = f'The component "{row["label"]}"' if "label" in row else "A component"
    if ("width" in row) == ("percent" in row):
        raise Invalid(f"{name} needs its size either in the value's unit or in per cent.")
    width = row["width"] if "width" in row else row["percent"] / 100
    distribution = row.get("distribution", "normal")
    size: dict[str, Any] = {"half_width": width}
    if distribution == "normal":
        size = {"expanded": width, "k": row["k"]} if "k" in row else {"standard": width}
    elif "k" in row:
        raise Invalid(f"{name} is {distribution}, so it takes no k.")
    return Component(
        distribution,
        label=row.get("label", ""),
        relative="percent" in row,
        dof=row.get("dof"),
        shared=shared,
        **size,
    )


SOURCE = Stated()
