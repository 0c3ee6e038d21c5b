from dataclasses import replace

from budgets.domain.causes import Page, incomplete
from budgets.domain.dilution_chain import Chain
from budgets.domain.fields import Field, Kind, Level, Sign
from budgets.domain.readings import Reading, SolutionKind
from budgets.domain.source_type import Formulas
from budgets.domain.sources.apparatus import EXPANSION, STEP_COLUMNS, TEMPERATURE, volumes_of
from budgets.domain.sources.base import Source, once_for_all
from budgets.domain.sources.source_data import SourceData
from instruments.kinds import ItemKind
from labunc.errors import Invalid
from labunc.metrology.document import Component, Evidence, Input
from labunc.metrology.statement import figure
from labunc.metrology.stored_labels import STATED
from labunc.metrology.type_b import carried


class Standards(Source):
    key = "standards"
    label = "Standards' preparation"
    about = "A factor for the stock and the volumes that the standards were made with."
    effects = ("stock", "volumes", "signals")
    systematic = True
    needs_calibration = True
    by_analyte = True
    study_needs = ("stock",)
    formulas = Formulas(
        "Through the fit: what they share counts once, their own errors by leverage",
        "As in the heroin study: √(stock² + Σ volumes² + Σ (RSD/√n)²)",
    )
    fields = (
        Field("stock", "Stock", Kind.ITEM, Level.RUN, item_kind=ItemKind.REFERENCE_MATERIAL),
        Field(
            "stock_percent",
            "or relative u that all standards share",
            level=Level.RUN,
            unit="%",
            sign=Sign.NOT_NEGATIVE,
            set_up=True,
            label_alone="Relative u that all standards share",
        ),
        Field(
            "steps",
            "How the standards were made",
            Kind.TABLE,
            Level.RUN,
            columns=(
                *STEP_COLUMNS,
                Field(
                    "percent",
                    "or stated u of its volumes",
                    unit="%",
                    sign=Sign.POSITIVE,
                    label_alone="stated u of its volumes",
                ),
            ),
            help="A row for each standard, under the name that it has in the calibration.",
        ),
        Field(
            "others_percent",
            "u of the volumes of each standard not listed",
            level=Level.RUN,
            unit="%",
            sign=Sign.POSITIVE,
            set_up=True,
        ),
        Field(
            "stock_nominal",
            "Stock concentration that the nominals assume",
            level=Level.RUN,
            per_analyte=True,
            sign=Sign.POSITIVE,
            advanced=True,
            help="In the certificate's unit. If empty: its round label value, where they fit that.",
        ),
        Field(
            "signals",
            "The standards' signal scatter",
            Kind.CHOICE,
            default="counted",
            choices=(("counted", "Counts, as RSD/√n"), ("in_line", "Is left to the calibration")),
            advanced=True,
            help="In the study's formula alone. A fitted line's scatter holds it already.",
        ),
        TEMPERATURE,
        EXPANSION,
    )

    def value(self, given: SourceData) -> float:
        return 1.0 if given.as_in_study else given.data.preparation(given.line.line).stock_factor

    def from_data(self, given: SourceData) -> Input:
        return self._summed(given) if given.as_in_study else self._shared_by_all(given)

    def _shared_by_all(self, given: SourceData) -> Input:
        """What moves all standards alike. Their own errors are part of the calibration."""
        made = given.data.preparation(given.line.line)
        key = f"run {given.data.run.code}: standards of {given.line.line.name}"
        components = [replace(one, relative=True) for one in made.common]
        evidence = list(made.evidence)
        if percent := given["stock_percent"]:
            components.append(Component(standard=percent / 100, relative=True, label=STATED))
            said = f"All standards share u = {figure(percent)} %"
            evidence.append(given.record("stock_percent", said, "stated"))
        elif percent is None and not given["stock"]:
            evidence.append(Evidence("note", "No uncertainty of the stock was entered."))
        shared = [
            replace(one, shared=one.shared or f"{key} ({n})") for n, one in enumerate(components)
        ]
        return given.input(value=made.stock_factor, components=shared, evidence=evidence)

    def _summed(self, given: SourceData) -> Input:
        stock = given.certified("stock").certified_value(given.analyte)
        # The stock is common to all standards, so it does not average out.
        components = [*carried(stock.components, stock.value, 1.0)]
        evidence = [*stock.evidence]
        rows = given["steps"] or []
        chains = volumes_of(given).dilutions(rows)
        stated = _stated_volumes(rows)
        for number, (name, reading) in enumerate(self._standards(given), start=1):
            chain = chains.get(name.casefold(), Chain())
            percents = stated.get(name.casefold(), [])
            if not (chain.components or percents):
                percents = [self._others(given, name)]
            own = [
                *_within_one_standard(carried(chain.components, chain.factor, 1.0, power=-1)),
                *(Component(standard=u / 100, relative=True, label="volumes") for u in percents),
                *self._signal(given, reading),
            ]
            key = f"run {given.data.run.code}: {given.line.line.name} standard {number}"
            own = [
                replace(part, group=name, shared=part.shared and f"{key}, {part.shared}")
                for part in own
            ]
            components += once_for_all(own, key)
            evidence += chain.evidence
            if percents:
                text = f"Volumes of {name}: u = {' and '.join(figure(u) for u in percents)} %"
                evidence.append(given.record("steps", text, "stated"))
        return given.input(value=1.0, components=components, evidence=evidence)

    def _standards(self, given: SourceData) -> list[tuple[str, Reading]]:
        """Each standard once, also if it was read again."""
        standards: dict[tuple[str, float], Reading] = {}
        for name, reading in given.line.in_use(SolutionKind.STANDARD):
            if reading.nominal:
                standards.setdefault((name, reading.nominal), reading)
        if not standards:
            raise Invalid(
                f"{given.line.line.name} has no standards with a nominal concentration. "
                "Enter them, or state the uncertainty of their preparation."
            )
        return [(name, reading) for (name, _), reading in standards.items()]

    def _others(self, given: SourceData, name: str) -> float:
        if not given["others_percent"]:
            raise incomplete(
                f'Say with the run\'s data how "{name}" was made: its pipette and flask, '
                "or the uncertainty of its volumes. One figure can serve for all standards.",
                Page.DATA,
            )
        return given["others_percent"]

    def _signal(self, given: SourceData, reading: Reading) -> list[Component]:
        if given["signals"] != "counted":
            return []
        u = reading.relative_u_of_mean(given.line.by_internal_standard)
        return [Component(standard=u, relative=True, label="signal repeatability")] if u else []


def _stated_volumes(rows: list[dict[str, str | float]]) -> dict[str, list[float]]:
    """Each solution's stated figures, in per cent, with those that it inherits."""
    stated: dict[str, list[float]] = {}
    for row in rows:
        inherited = stated.get(str(row.get("parent", "")).casefold(), [])
        own = [float(row["percent"])] if "percent" in row else []
        stated[str(row["name"]).casefold()] = [*inherited, *own]
    return stated


def _within_one_standard(components: tuple[Component, ...]) -> list[Component]:
    """Move each item's name into the label, since the standard takes its place in the tree."""
    return [replace(part, label=f"{part.group}, {part.label}") for part in components]


SOURCE = Standards()
