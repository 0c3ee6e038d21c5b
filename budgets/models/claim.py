from django.db import models
from django.urls import reverse

from budgets.models.method import Method, MethodVersion
from budgets.models.review import SIGNED, State, person


class Claim(models.Model):
    """A signed statement of a method's uncertainty. Only its state ever changes."""

    method = models.ForeignKey(Method, models.PROTECT, related_name="claims")
    version = models.ForeignKey(MethodVersion, models.PROTECT, related_name="+")
    number = models.PositiveIntegerField()
    state = models.CharField(
        max_length=12, choices=[(one.value, one.label) for one in SIGNED], default=State.APPROVED
    )
    approved_by = person()
    approved_at = models.DateTimeField()
    review_by = models.DateField()
    digest = models.CharField(max_length=64, help_text="SHA-256 of the content.")
    # Text, since PostgreSQL rewrites JSON.
    content = models.TextField(help_text="See budgets.claims.statement.")

    audit_hashed = ("content",)

    class Meta:
        ordering = ["method_id", "number"]
        verbose_name = "uncertainty claim"
        constraints = [
            models.UniqueConstraint(fields=["method", "number"], name="one_claim_per_number")
        ]

    def __str__(self) -> str:
        return f"Claim {self.code}"

    def get_absolute_url(self) -> str:
        return reverse("budgets:claim", args=[self.pk])

    @property
    def code(self) -> str:
        return f"U-{self.method_id}-{self.number}"
