from django.db import models
from django.urls import reverse

from budgets.importers.mapping import ColumnMapping
from budgets.models.review import person
from budgets.models.run import Run


class Upload(models.Model):
    """A file on its way into a run, with its user's corrections. It is no record yet.

    Without a `run`, its import makes one.
    """

    run = models.ForeignKey(Run, models.CASCADE, null=True, blank=True, related_name="uploads")
    user = person()
    name = models.CharField(max_length=200)
    content = models.BinaryField()
    sha256 = models.CharField(max_length=64)
    at = models.DateTimeField(auto_now_add=True)
    answers = models.JSONField(default=dict, help_text="See labunc.tables.Answers.")
    corrections = models.JSONField(default=dict, help_text="By cell of the plan.")
    details = models.JSONField(default=dict, help_text="Of a new run and its method.")
    standards = models.BinaryField(default=bytes, help_text="A table of their nominals.")
    standards_name = models.CharField(max_length=200, blank=True)

    audited = False

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("budgets:import_preview", args=[self.pk])

    @property
    def start_url(self) -> str:
        """The page on which to choose another file."""
        if self.run_id is None:
            return reverse("budgets:import_new")
        return reverse("budgets:run_import", args=[self.run_id])


class RunImport(models.Model):
    """How a file was read into a run."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="imports")
    file = models.ForeignKey("accounts.Attachment", models.PROTECT, related_name="+")
    user = person()
    at = models.DateTimeField(auto_now_add=True)
    layout = models.CharField(max_length=250)
    columns = models.JSONField(help_text="The file's analyte for each line of the method.")
    corrections = models.JSONField(help_text="What the user changed in the preview.")
    confirmed = models.JSONField(help_text="The doubts that the user had checked.")
    choices = models.JSONField(default=dict, blank=True, help_text="For the next; see Remembered.")

    class Meta:
        ordering = ["-id"]
        verbose_name = "import"

    def __str__(self) -> str:
        return self.layout


class SavedMapping(models.Model):
    """The meaning of an unknown layout's columns, kept for the next file with that header."""

    name = models.CharField(max_length=200, unique=True)
    content = models.JSONField()

    class Meta:
        ordering = ["-id"]
        verbose_name = "column mapping"

    def __str__(self) -> str:
        return self.name

    @property
    def mapping(self) -> ColumnMapping:
        return ColumnMapping.stored(self.name, self.content)
