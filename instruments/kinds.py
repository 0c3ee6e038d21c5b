"""The kinds of item in the register, and how their codes are matched."""

from django.db.models import TextChoices


class ItemKind(TextChoices):
    GLASSWARE = "glassware"
    BALANCE = "balance"
    REFERENCE_MATERIAL = "reference_material", "Reference material"
    ANALYSER = "analyser"


CHECKED_KINDS = (ItemKind.BALANCE, ItemKind.GLASSWARE)  # between their calibrations


def code_key(code: str) -> str:
    """Normalise a code, so that two spellings of it match."""
    return " ".join(code.split()).casefold()
