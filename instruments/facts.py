"""A certificate as labelled lines of text: for its page, a correction's preview and an import's."""

from dataclasses import dataclass

from instruments.figures import GlasswareFigures
from instruments.figures.declaration import Figure, Figures
from instruments.figures.reference_material import CertifiedValue
from instruments.models import Certificate
from labunc.metrology.statement import NO_FIGURE, figure, with_unit

ALL_DIGITS = 15


@dataclass(frozen=True)
class Difference:
    label: str
    before: str
    after: str


def identity_facts(certificate: Certificate) -> dict[str, str]:
    return {
        "Issuer": certificate.issuer,
        "Number": certificate.number or NO_FIGURE,
        "Valid from": str(certificate.valid_from),
        "Valid until": str(certificate.valid_until or "no end"),
    }


def figure_facts(figures: Figures) -> dict[str, str]:
    """List the given figures by label, with a line for each row of a table."""
    facts: dict[str, str] = {}
    for name, declared in figures.declared().items():
        value = getattr(figures, name)
        if declared.rows:
            facts |= dict(map(_row_fact, value))
        elif value not in (None, ""):
            facts[declared.label] = _text(declared, value)
    if isinstance(figures, GlasswareFigures) and not figures.tolerance_mL:
        del facts[figures.declared()["distribution"].label]
    return facts


def differences(old: Certificate, new: Certificate) -> list[Difference]:
    before, after = (
        identity_facts(c)
        | figure_facts(c.read_figures())
        | {"Scan": f"{c.scan} ({c.scan.sha256[:8]})" if c.scan else NO_FIGURE}
        for c in (old, new)
    )
    return [
        Difference(label, before.get(label, NO_FIGURE), after.get(label, NO_FIGURE))
        for label in before | after
        if before.get(label) != after.get(label)
    ]


def _row_fact(row: Figures) -> tuple[str, str]:
    """Write a table's row as a label, from its first cell, and a text."""
    if isinstance(row, CertifiedValue):
        name = row.analyte or "Any analyte"
        pair = f"{figure(row.value, ALL_DIGITS)} ± {figure(row.plus_minus, ALL_DIGITS)}"
        rest = [with_unit(f"({pair})", row.unit)]
        rest += [f"given as ± {figure(row.plus_minus_percent)} %"] if row.plus_minus_percent else []
        rest += [f"k = {figure(row.k)}"] if row.k else []
        rest += [f"at {figure(row.confidence_percent)} %"] if row.confidence_percent else []
        rest += [f"ν = {figure(row.dof)}"] if row.dof else []
    else:
        name, *rest = (f"{label} {text}" for label, text in figure_facts(row).items())
    return name, "; ".join(rest)


def _text(declared: Figure, value: float | str) -> str:
    if isinstance(value, str):
        return dict(declared.choices).get(value, value)
    return with_unit(figure(value, ALL_DIGITS), declared.unit.replace("1/", "/"))
