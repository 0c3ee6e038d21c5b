"""The kinds of item in the register, and how their codes are matched."""

from django.db.models import TextChoices


class ItemKind(TextChoices):
    GLASSWARE = "glassware"
    BALANCE = "balance"
    REFERENCE_MATERIAL = "reference_material", "Reference material"
    ANALYSER = "analyser"


def code_key(code: str) -> str:
    """What two spellings of one code have in common."""
    return " ".join(code.split()).casefold()
