"""The glassware behind a budget, an item and volume to a row, as table 1 of the paper study."""

from dataclasses import astuple, dataclass, fields
from datetime import date
from math import hypot
from typing import Any

from budgets.assembly import load
from budgets.assembly.documents import Assembler
from budgets.common.file_names import file_stem
from budgets.domain.dilution_choice import chosen_determinations
from budgets.models import Budget
from budgets.models.budget import RESULT
from instruments.certified import Certified, CertifiedQuantity
from instruments.figures import GlasswareFigures
from instruments.figures.glassware import TYPES
from instruments.register import Register
from labunc.accounts.downloads import CSV, Download
from labunc.accounts.models import User
from labunc.accounts.roles import Action, require
from labunc.errors import Conflict
from labunc.metrology.type_b import TEMPERATURE
from labunc.tables.writing import csv_lines, yes_or_no


@dataclass(frozen=True)
class GlasswareRow:
    """The field names are the headings of the CSV file, and the keys in the API."""

    item: str
    type: str
    certificate_id: int
    volume_mL: float
    u_calibration_mL: float
    u_repeatability_mL: float
    u_temperature_mL: float
    u_mL: float
    u_relative: float
    simulated: bool

    @property
    def type_name(self) -> str:
        return dict(TYPES)[self.type]


@dataclass(frozen=True)
class GlasswareTable:
    rows: list[GlasswareRow]

    @property
    def u_relative(self) -> float:
        """The rows in quadrature, each counted once. A budget counts them by use and leverage."""
        return hypot(*(row.u_relative for row in self.rows))


def glassware_table(*, user: User, budget: Budget) -> GlasswareTable:
    """List the volumes that a budget's inputs take from the register, by building them again.

    A document keeps each volume's components, but not the volume.
    """
    require(user, Action.READ)
    if budget.problem:
        raise Conflict(f"{budget} has no figures, so it has no glassware table.")
    if budget.outdated or not budget.latest or budget.run.retired:
        raise Conflict(
            f"The records behind {budget} have changed, so they would not give this revision's "
            "glassware table. Its components are in the budget; the newest revision has a table."
        )
    register = _NotingRegister(budget.run.date)
    data = load(budget.run, register)
    sums = [one for one in data.definition.sums if one.name == budget.analyte]
    names = sums[0].analytes if sums else [budget.analyte]
    assembler = Assembler(data)
    for analyte in (one for one in data.definition.analytes if one.name in names):
        for determination in chosen_determinations(data, analyte).get(budget.sample.code, []):
            if budget.determination in (RESULT, determination.number):
                assembler.inputs(determination, analyte)
    used = budget.certificate_ids.split()
    rows = [row for row in register.rows if str(row.certificate_id) in used]
    order = [key for key, _ in TYPES]
    return GlasswareTable(sorted(rows, key=lambda r: (order.index(r.type), r.volume_mL, r.item)))


def glassware_csv(*, user: User, budget: Budget) -> Download:
    table = glassware_table(user=user, budget=budget)
    headings = [*(field.name for field in fields(GlasswareRow)), "u_relative_combined"]
    rows = ([*astuple(row)[:-1], yes_or_no(row.simulated)] for row in table.rows)
    lines = csv_lines(headings, ([*row, table.u_relative] for row in rows))
    name = file_stem("glassware", budget.sample.code, budget.analyte)
    return Download(f"{name}.csv", CSV, "".join(lines).encode())


class _NotingRegister(Register):
    """A register that notes each distinct volume that is measured with its glassware."""

    def __init__(self, day: date) -> None:
        super().__init__(day)
        self.rows: set[GlasswareRow] = set()

    def certified(self, code: str, kind: str) -> Certified:
        return _NotingItem(**vars(super().certified(code, kind)), rows=self.rows)


@dataclass(frozen=True)
class _NotingItem(Certified):
    rows: set[GlasswareRow]

    def volume(self, *arguments: Any, **options: Any) -> CertifiedQuantity:
        measured = super().volume(*arguments, **options)
        assert isinstance(self.figures, GlasswareFigures)
        calibration, *others = measured.components
        row = GlasswareRow(
            item=self.item.code,
            type=self.figures.type,
            certificate_id=self.certificate.pk,
            volume_mL=measured.value,
            u_calibration_mL=calibration.u(),
            u_repeatability_mL=self.figures.repeatability_mL or 0.0,
            u_temperature_mL=next((part.u() for part in others if part.label == TEMPERATURE), 0.0),
            u_mL=measured.u,
            u_relative=measured.u / measured.value,
            simulated=self.item.simulated,
        )
        self.rows.add(row)
        return measured
