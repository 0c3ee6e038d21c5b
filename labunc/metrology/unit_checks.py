"""Judges the changes of meaning in a model by the figures of one document."""

from collections.abc import Iterator
from math import isclose

from labunc.errors import Invalid
from labunc.metrology.document import Document, Finding, Input
from labunc.metrology.model import Model
from labunc.metrology.units.meaning import Mismatch, is_round
from labunc.metrology.units.remarks import Aspect

UNIT_MISMATCH = "unit-mismatch"

_NEVER_CONVERT = ("dilution", "standards")  # sources whose factor has another job


class EarlyDocument(Document):
    """A budget that labunc 1.0.0 stored, when units were checked by their dimension alone.

    It keeps the figures that it had, and gets a finding where another document is refused.
    """


def as_stored_by(version: str | None, document: Document) -> Document:
    """A stored document, to be evaluated with the units of the labunc `version` that stored it."""
    return EarlyDocument(**vars(document)) if version == "1.0.0" else document


def unit_refusal(model: Model, document: Document) -> Invalid | None:
    if model.mismatches and not isinstance(document, EarlyDocument):
        for mismatch in _unconverted(model, document):
            return Invalid(str(mismatch), mismatch.place)
    return None


def unit_findings(model: Model, document: Document) -> Iterator[Finding]:
    faults = [str(mismatch) for mismatch in _unconverted(model, document)]
    if model.turns_ignored:
        faults.append("Its units mix turns with angles, and a turn was taken as 1 rad, not 2π.")
    for fault in faults:
        yield Finding(
            UNIT_MISMATCH,
            f"This result was stored before its units were fully checked, and is probably wrong. "
            f"{fault} Then amend the result.",
        )


def _unconverted(model: Model, document: Document) -> Iterator[Mismatch]:
    for mismatch in model.mismatches:
        factors = (given for given in document.inputs if given.name in mismatch.factors)
        if not any(_can_convert(given, mismatch) for given in factors):
            yield mismatch


def _can_convert(given: Input, mismatch: Mismatch) -> bool:
    """Whether a pure number could be the factor that converts. A recovery or a 1 is not."""
    if given.recovery or given.source in _NEVER_CONVERT:
        return False
    if given.value is None or given.unit or mismatch.may_be_one:
        return True
    if mismatch.aspect is Aspect.BASIS:
        return given.value != 1 or given.source == "dry_mass"
    if any(isclose(given.value, figure, rel_tol=0.02) for figure in mismatch.figures):
        return True
    # Where the right factor is known, another that is whole or near 1 has another job.
    if mismatch.figures and (given.value % 1 == 0 or 0.8 <= given.value <= 1.2):
        return False
    return not is_round(given.value)
