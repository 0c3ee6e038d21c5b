from django.db import models

from budgets.models.method import MethodVersion
from budgets.models.run import Run


class Signature(models.Model):
    """What one signature fixed: of some results of a run, or of a method version. Never changed.

    It belongs to the records whose `approved_at` is its `signed_at`. Those signed with 1.0.0 have
    none.
    """

    run = models.ForeignKey(Run, models.PROTECT, null=True, related_name="signatures")
    version = models.ForeignKey(MethodVersion, models.PROTECT, null=True, related_name="signatures")
    signed_at = models.DateTimeField()
    sha256 = models.CharField("SHA-256", max_length=64, help_text="Of the content.")
    # Text, since PostgreSQL rewrites JSON.
    content = models.TextField(help_text="See review.services.particulars.")

    audit_hashed = ("content",)

    def __str__(self) -> str:
        return f"Signature {self.sha256[:8]}"
