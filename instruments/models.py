from datetime import date
from functools import cached_property

from django.db import models
from django.urls import reverse

from instruments.checks.judging import UNITS, Outcome, Units, volume_outcome, weighing_outcome
from instruments.figures import FIGURES, AnyFigures
from instruments.kinds import ItemKind
from labunc.accounts.models import Attachment, User
from labunc.metrology.gravimetry import z_factor
from labunc.metrology.statement import figure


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


class CheckLimits(models.Model):
    """What a check aims at, and how far off it may be. The units are those of `Units`."""

    nominal = models.FloatField("test weight or volume")
    unit = models.CharField(max_length=2, choices=[(unit, unit) for unit in UNITS])
    systematic_limit = models.FloatField("limit of the error")
    random_limit = models.FloatField("limit of the random error", null=True, blank=True)
    reference = models.CharField("weight or balance used", max_length=100, blank=True)

    class Meta:
        abstract = True

    @property
    def units(self) -> Units:
        return UNITS[self.unit]

    @property
    def point(self) -> str:
        return f"{figure(self.nominal, 10)} {self.unit}"


class CheckPlan(CheckLimits):
    """How often, and by what limits, an item is checked at one load or volume."""

    item = models.ForeignKey(Item, models.PROTECT, related_name="check_plans")
    interval_days = models.PositiveSmallIntegerField("days between checks")
    starts = models.DateField("first check due")
    ended = models.BooleanField(default=False)

    # Set by checks.schedule.with_last_check.
    last_day: date | None
    last_passed: bool | None
    last_id: int | None

    class Meta:
        ordering = ["item__key", "id"]

    def __str__(self) -> str:
        return f"Checks of {self.item} at {self.point}"

    def get_absolute_url(self) -> str:
        return reverse("instruments:check_plan", args=[self.pk])


class EquipmentCheck(CheckLimits):
    """One check, with the limits that it was judged by. It is never edited, only withdrawn."""

    plan = models.ForeignKey(CheckPlan, models.PROTECT, related_name="checks")
    day = models.DateField()
    readings = models.JSONField()
    water_temperature = models.FloatField(null=True, blank=True)
    pressure_hPa = models.FloatField("air pressure", null=True, blank=True)
    air_temperature = models.FloatField(null=True, blank=True)
    humidity_percent = models.FloatField("humidity", null=True, blank=True)
    evaporation = models.FloatField(null=True, blank=True)
    note = models.CharField(max_length=500, blank=True)
    recorded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    certified_since = models.DateField("start of the certificate before it", null=True, blank=True)
    passed = models.BooleanField()
    withdrawn = models.BooleanField(default=False)
    reason = models.TextField("why it was withdrawn", blank=True)

    class Meta:
        ordering = ["-day", "-id"]
        indexes = [
            models.Index(fields=["plan", "day", "id"], name="check_by_day"),
            models.Index(fields=["day"], name="check_failed", condition=models.Q(passed=False)),
        ]

    def __str__(self) -> str:
        return f"Check of {self.plan.item} at {self.point} on {self.day}"

    def get_absolute_url(self) -> str:
        return reverse("instruments:check", args=[self.pk])

    @property
    def z(self) -> float | None:
        """The Z factor of a gravimetric check; None for a check weighing."""
        if self.water_temperature is None or self.pressure_hPa is None:
            return None
        air = self.air_temperature, self.humidity_percent
        return z_factor(self.water_temperature, self.pressure_hPa, *air)

    @cached_property
    def outcome(self) -> Outcome:
        limits = self.systematic_limit, self.random_limit
        if (z := self.z) is None:
            return weighing_outcome(self.readings, self.nominal, *limits)
        volumes = [(mass + (self.evaporation or 0)) * z for mass in self.readings]
        return volume_outcome(volumes, self.nominal, *limits)
