from django.db import models
from django.urls import reverse

from budgets.domain.readings import Reading, SolutionKind
from budgets.models.method import MethodVersion
from budgets.models.review import person
from budgets.models.sample import Sample


class Run(models.Model):
    """One day's measurement by one method: its standards, blanks, controls and samples."""

    code = models.CharField(max_length=200, unique=True)
    version = models.ForeignKey(MethodVersion, models.PROTECT, related_name="runs")
    date = models.DateField("day of measurement")
    analyser = models.ForeignKey(
        "instruments.Item", models.PROTECT, null=True, blank=True, related_name="+"
    )
    analyst = person()
    note = models.TextField(blank=True)
    simulated = models.BooleanField("the data are simulated", default=False)
    retired = models.BooleanField(default=False)
    entries = models.JSONField(default=dict, blank=True)
    edition = models.PositiveIntegerField(default=0, help_text="Counts the saves.")
    authors = models.JSONField(default=list, help_text="Ids of the users who edited it.")
    files = models.ManyToManyField("accounts.Attachment", blank=True, related_name="runs")
    # Narrows the search from a certificate to the budgets that rest on it.
    certificates = models.ManyToManyField("instruments.Certificate", related_name="runs")

    audit_ignored = ("edition",)

    class Meta:
        ordering = ["-date", "-id"]
        indexes = [models.Index(fields=["date", "id"], name="run_by_date")]

    def __str__(self) -> str:
        return self.code

    def get_absolute_url(self) -> str:
        return reverse("budgets:run", args=[self.pk])


class Measured(models.Model):
    """A solution that the analyser measured, with its readings."""

    position = models.PositiveIntegerField()
    readings = models.JSONField(default=dict, blank=True, help_text="By line; see Reading.")
    left_out = models.TextField("left out because", blank=True)
    sequence = models.PositiveIntegerField(
        null=True, blank=True, help_text="Its place in the order of measurement, if that is known."
    )
    series = models.PositiveSmallIntegerField(
        default=1, help_text="The calibration of the run that it belongs to or follows."
    )

    class Meta:
        abstract = True
        ordering = ["run_id", "position"]

    def reading(self, line: str) -> Reading | None:
        values = self.readings.get(line)
        return Reading.stored(values) if values else None


class Solution(Measured):
    run = models.ForeignKey(Run, models.PROTECT, related_name="solutions")
    name = models.CharField(max_length=200)
    kind = models.CharField(max_length=20, choices=SolutionKind)
    spike_of = models.CharField(max_length=200, blank=True, help_text="A spiked sample's code.")

    def __str__(self) -> str:
        return self.name


class Determination(Measured):
    """One portion of a sample, taken through the method."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="determinations")
    sample = models.ForeignKey(Sample, models.PROTECT, related_name="determinations")
    number = models.PositiveSmallIntegerField(help_text="Counts the sample's portions in the run.")
    entries = models.JSONField(default=dict, blank=True)
    name = models.CharField(max_length=200, blank=True, help_text="In the file, if not its code.")

    def __str__(self) -> str:
        return f"{self.sample}, determination {self.number}"
