from datetime import date

from django.db import models
from django.urls import reverse

from instruments.figures import FIGURES, AnyFigures
from instruments.kinds import ItemKind
from labunc.accounts.models import Attachment


class Item(models.Model):
    """A piece of the laboratory's inventory. Methods and runs name it by its code."""

    class Status(models.TextChoices):
        IN_USE = "in_use", "In use"
        RETIRED = "retired"

    kind = models.CharField(max_length=20, choices=ItemKind)
    code = models.CharField("inventory code", max_length=50)
    # SQLite folds the case of ASCII only, so the folded code is stored.
    key = models.CharField(max_length=150, unique=True, editable=False)
    name = models.CharField(max_length=200)
    make = models.CharField("make and model", max_length=200, blank=True)
    serial = models.CharField("serial or lot number", max_length=100, blank=True)
    status = models.CharField(max_length=10, choices=Status, default=Status.IN_USE)
    retired_on = models.DateField("last day of use", null=True, blank=True)
    is_set = models.BooleanField("a set of like pieces", default=False)
    simulated = models.BooleanField(default=False)

    audit_ignored = ("key",)
    current: list["Certificate"]  # set by register.with_certificates

    class Meta:
        ordering = ["key"]

    def __str__(self) -> str:
        return self.code

    def get_absolute_url(self) -> str:
        return reverse("instruments:item", args=[self.pk])

    @property
    def used(self) -> bool:
        return self.certificates.filter(used=True).exists()


class Certificate(models.Model):
    """An item's figures for a period. Once a budget has used it, it is only ever superseded."""

    class State(models.TextChoices):
        CURRENT = "current"
        SUPERSEDED = "superseded"
        WITHDRAWN = "withdrawn"

    item = models.ForeignKey(Item, models.PROTECT, related_name="certificates")
    issuer = models.CharField(max_length=200)
    number = models.CharField("certificate number", max_length=100, blank=True)
    valid_from = models.DateField()
    valid_until = models.DateField(null=True, blank=True)
    scan = models.ForeignKey(Attachment, models.PROTECT, null=True, blank=True, related_name="+")
    figures = models.JSONField(default=dict, blank=True)
    state = models.CharField(max_length=10, choices=State, default=State.CURRENT)
    reason = models.TextField("why it was superseded or withdrawn", blank=True)
    supersedes = models.OneToOneField(
        "self", models.PROTECT, null=True, blank=True, related_name="correction"
    )
    used = models.BooleanField(default=False)

    class Meta:
        ordering = ["-valid_from", "-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["item", "valid_from"],
                condition=models.Q(state="current"),
                name="one_current_certificate_from_a_day",
            )
        ]

    def __str__(self) -> str:
        return f"Certificate {self.number or f'of {self.valid_from}'}"

    def get_absolute_url(self) -> str:
        return reverse("instruments:certificate", args=[self.pk])

    def read_figures(self) -> AnyFigures:
        return FIGURES[self.item.kind].read(self.figures)

    @property
    def summary(self) -> str:
        return self.read_figures().summary

    def days_from(self, day: date) -> int:
        """How far `day` lies outside the period of validity; 0 within it."""
        return max((self.valid_from - day).days, (day - (self.valid_until or day)).days, 0)
