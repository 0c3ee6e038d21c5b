from django.db import models
from django.urls import reverse

from budgets.models.budget import Budget
from budgets.models.review import person
from budgets.models.sample import Customer, Sample


class KeptReport(models.Model):
    """The file of a signed report, which no later software, name or logo may change."""

    key = models.CharField(max_length=64, unique=True, help_text="SHA-256 of what it reports.")
    number = models.CharField(max_length=100)
    sha256 = models.CharField(max_length=64)
    content = models.BinaryField()

    audit_ignored = ("content",)  # `sha256` stands for it

    def __str__(self) -> str:
        return f"Report {self.number}"


class IssuedReportManager(models.Manager["IssuedReport"]):
    def get_queryset(self) -> models.QuerySet["IssuedReport"]:
        return super().get_queryset().defer("content")


class IssuedReport(models.Model):
    """A test report as it went to the customer (ISO/IEC 17025, 7.8). Never changed."""

    number = models.CharField(max_length=20, unique=True)
    issued_at = models.DateTimeField()
    issued_by = person()
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="reports")
    replaces = models.OneToOneField(
        "self", models.PROTECT, null=True, blank=True, related_name="replacement"
    )
    reason = models.TextField(blank=True, help_text="Why it replaces that report.")
    remarks = models.TextField(blank=True)
    annex = models.BooleanField("has the budgets as an annex", default=False)
    details = models.JSONField(help_text="What it says of customer and samples; its results' ids.")
    # For searching. The trail holds no links, so `labunc verify` compares them with `details`.
    samples = models.ManyToManyField(Sample, related_name="reports")
    results = models.ManyToManyField(Budget, related_name="reports")
    sha256 = models.CharField("SHA-256", max_length=64, help_text="Of the PDF.")
    content = models.BinaryField()  # last, so that SQLite reads the other columns without it

    objects = IssuedReportManager()

    audit_ignored = ("content",)  # `sha256` stands for it

    class Meta:
        verbose_name = "test report"
        base_manager_name = "objects"
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("budgets:issued_report", args=[self.pk])
