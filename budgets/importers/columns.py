"""What a column can mean. Layouts work this out from the header; users can state it."""

from dataclasses import dataclass
from enum import StrEnum


class Role(StrEnum):
    # Of the solution
    NAME = "name"
    TYPE = "type"
    REJECTED = "rejected"
    DILUTION = "dilution"
    REPLICATE = "replicate"  # numbers rows that are replicates of one solution
    # Of a row in a long table
    ANALYTE = "analyte"
    UNIT = "unit"
    MEASURED_UNIT = "measured_unit"
    # Of a reading
    SIGNAL = "signal"
    SIGNAL_REPLICATE = "signal_replicate"
    SIGNAL_RSD = "signal_rsd"
    SIGNAL_SD = "signal_sd"
    CONCENTRATION = "concentration"
    CONCENTRATION_REPLICATE = "concentration_replicate"
    CONCENTRATION_RSD = "concentration_rsd"
    CONCENTRATION_SD = "concentration_sd"
    MEASURED = "measured"
    MEASURED_REPLICATE = "measured_replicate"
    NOMINAL = "nominal"
    ADDED = "added"  # to a sample, as a concentration in the solution
    COUNT = "count"
    FLAG = "flag"


OF_ROW = frozenset(
    {Role.NAME, Role.TYPE, Role.REJECTED, Role.DILUTION, Role.REPLICATE}
    | {Role.ANALYTE, Role.UNIT, Role.MEASURED_UNIT}
)
REPLICATE_OF = {
    Role.SIGNAL: Role.SIGNAL_REPLICATE,
    Role.CONCENTRATION: Role.CONCENTRATION_REPLICATE,
    Role.MEASURED: Role.MEASURED_REPLICATE,
}
RELATIVE = frozenset({Role.SIGNAL_RSD, Role.CONCENTRATION_RSD})
RESULTS = frozenset({*REPLICATE_OF, *REPLICATE_OF.values()})


@dataclass(frozen=True)
class Column:
    """A column's meaning. Without an analyte it is about the row's analyte, or else all of them."""

    index: int
    role: Role
    analyte: str = ""
    unit: str = ""
