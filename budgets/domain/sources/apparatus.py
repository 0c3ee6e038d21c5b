"""Fields and steps that the sources which use a balance or glassware have in common."""

from typing import Any

from budgets.domain.dilution_chain import Volumes
from budgets.domain.fields import Field, Kind, Level, Sign
from budgets.domain.source_type import Formulas
from budgets.domain.sources.source_data import SourceData
from instruments.certified import CertifiedQuantity
from instruments.kinds import ItemKind
from labunc.metrology import type_b

TEMPERATURE = Field(
    "temperature",
    "Temperature range ±",
    unit="K",
    default=type_b.TEMPERATURE_HALF_RANGE,
    sign=Sign.NOT_NEGATIVE,
    advanced=True,
)
EXPANSION = Field(
    "expansion",
    "Expansion of the liquid",
    unit="1/K",
    default=type_b.WATER_EXPANSION,
    sign=Sign.NOT_NEGATIVE,
    advanced=True,
    help="Water: 0.00021.",
)
MARKS_FORMULAS = Formulas(
    "A graduated item errs differently at each mark",
    "As in the heroin study: one error for an item, whatever volume it delivers",
)
DRIFT_FORMULAS = Formulas(
    "Calibration or drift is common to the weighings of one day",
    "As in the paper study: each weighing has a drift of its own",
)
BALANCE = Field("balance", "Balance", Kind.ITEM, Level.RUN, item_kind=ItemKind.BALANCE)
WEIGHED = Field(
    "weighed",
    "Weighed",
    Kind.CHOICE,
    default="difference",
    choices=(("difference", "By difference: tare and gross"), ("once", "In one reading")),
    advanced=True,
)
TARE = Field(
    "tare",
    "Mass of the vessel",
    unit="g",
    default=0.0,
    sign=Sign.NOT_NEGATIVE,
    advanced=True,
    help="Matters where the balance's uncertainty depends on the load.",
)


def glassware(name: str, label: str, **options: Any) -> Field:
    return Field(name, label, Kind.ITEM, item_kind=ItemKind.GLASSWARE, **options)


def millilitres(name: str, label: str, **options: Any) -> Field:
    return Field(name, label, unit="mL", sign=Sign.POSITIVE, **options)


ITEM_COLUMNS = (
    glassware("item", "Glassware", required=True),
    millilitres("volume", "Volume", help="Its nominal volume, if empty."),
)
STEP_COLUMNS = (
    Field("name", "Solution", Kind.TEXT, required=True),
    Field("parent", "Made from", Kind.TEXT, help="An earlier row; empty for the first solution."),
    glassware("pipette", "Pipette"),
    millilitres("aliquot", "Aliquot", help="The pipette's nominal volume, if empty."),
    glassware("flask", "Flask"),
)


def weighed(given: SourceData, mass_g: float, *, later: bool = False) -> CertifiedQuantity:
    """A mass that was weighed on the day of the run, or on a `later` one."""
    day = f"{'after' if later else 'on'} {given.data.run.date}"  # stored in `shared`
    return given.certified("balance").weighing(
        mass_g,
        by_difference=given["weighed"] == "difference",
        temperature_half_range=given["temperature"],
        tare_g=given["tare"],
        day="" if given.as_in_study else day,
    )


def volumes_of(given: SourceData) -> Volumes:
    return Volumes(
        given.data.register, given["temperature"], given["expansion"], by_mark=not given.as_in_study
    )


def measured_out(given: SourceData, code: str, volume_mL: float | None = None) -> CertifiedQuantity:
    return volumes_of(given).measured_out(code, volume_mL)
