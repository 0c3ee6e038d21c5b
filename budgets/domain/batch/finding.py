"""A finding of a line or of the batch: said once, and decided once."""

import json
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from enum import StrEnum
from hashlib import sha256

from budgets.domain.readings import Reading
from budgets.domain.records import DeterminationData


class Remedy(StrEnum):
    MEASURE_AGAIN = "measure_again"
    DILUTE = "dilute"
    LEAVE_OUT = "leave_out"
    ENTER_DATA = "enter_data"
    NEW_VERSION = "new_version"
    SUBTRACT_BLANK = "subtract_blank"


Touched = Collection[tuple[DeterminationData, str]]  # each with an analyte


@dataclass(frozen=True)
class BatchFinding:
    """`solutions` caused it, and it bears on the results that it `touches`.

    One that `holds` keeps them back until someone decides, with a reason. `size` ranks findings
    of one code, the largest being the gravest.
    """

    code: str
    message: str
    analyte: str | None = None
    line: str = ""
    solutions: tuple[str, ...] = ()
    touches: Touched = ()
    holds: bool = False
    remedies: tuple[Remedy, ...] = ()
    size: float = 0.0
    readings: str = ""  # the `fingerprint` of those that caused it
    stored_key: str = ""  # of one that is read back, without its readings

    @property
    def key(self) -> str:
        """What a decision names. It changes with the readings, so that a decision lapses."""
        cause = json.dumps([self.analyte, self.line, self.solutions, self.readings])
        return self.stored_key or f"{self.code}-{sha256(cause.encode()).hexdigest()[:12]}"


def fingerprint(readings: Iterable[Reading]) -> str:
    figures = [
        [*map(float, (*one.signals, *one.internal_standard, *one.concentrations, one.nominal or 0))]
        for one in readings
    ]
    return sha256(json.dumps(figures).encode()).hexdigest()[:12]
