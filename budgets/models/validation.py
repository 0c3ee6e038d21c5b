from django.db import models
from django.urls import reverse

from budgets.domain.validation.control_charts import BASELINE, BASES, Basis, chart_query
from budgets.domain.validation.kinds import KINDS, StudyKind
from budgets.models.method import Method
from budgets.models.run import Run


class Study(models.Model):
    """One table of a method's validation data. It serves all the method's versions."""

    method = models.ForeignKey(Method, models.PROTECT, related_name="studies")
    kind = models.CharField(max_length=30, choices=[(k.key, k.label) for k in KINDS.values()])
    name = models.CharField(max_length=200)
    reference = models.TextField(blank=True, help_text="Where an assessor finds the raw data.")
    unit = models.CharField(max_length=100, blank=True)
    material = models.ForeignKey(
        "instruments.Item", models.PROTECT, null=True, blank=True, related_name="+"
    )
    spike_percent = models.JSONField(
        default=list, blank=True, help_text="Components of the u of the amount added."
    )
    rows = models.JSONField(default=list, help_text="See budgets.domain.validation.kinds.")
    simulated = models.BooleanField("the data are simulated", default=False)
    retired = models.BooleanField(default=False)
    edition = models.PositiveIntegerField(default=0, help_text="Counts the saves.")
    authors = models.JSONField(default=list, help_text="Ids of the users who edited it.")

    audit_ignored = ("edition",)

    class Meta:
        ordering = ["id"]
        verbose_name = "validation study"

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("budgets:study", args=[self.pk])

    @property
    def shape(self) -> StudyKind:
        return KINDS[self.kind]


class ControlPeriod(models.Model):
    """A period with its own control limits, from `starts` on; with no analyte, for all."""

    method = models.ForeignKey(Method, models.PROTECT, related_name="control_periods")
    control = models.CharField(max_length=310)
    analyte = models.CharField(max_length=100, blank=True)
    starts = models.DateField("first day")
    basis = models.CharField(max_length=10, choices=BASES, default=Basis.FIRST.value)
    size = models.PositiveSmallIntegerField("runs in the baseline", default=BASELINE)
    centre = models.FloatField(null=True, blank=True)
    s = models.FloatField(null=True, blank=True)
    unit = models.CharField(max_length=100, blank=True)
    reason = models.TextField()
    retired = models.BooleanField(default=False)

    class Meta:
        ordering = ["starts", "id"]

    def __str__(self) -> str:
        return f"{self.control}, period from {self.starts}"

    def get_absolute_url(self) -> str:
        query = chart_query(self.control, self.analyte)
        return f"{reverse('budgets:charts', args=[self.method_id])}?{query}"


class ControlResult(models.Model):
    """One control's result in one run, stored so that charts need not fit the run again."""

    run = models.ForeignKey(Run, models.CASCADE, related_name="control_results")
    method = models.ForeignKey(Method, models.CASCADE, related_name="+", db_index=False)
    date = models.DateField()
    key = models.CharField(max_length=600, help_text="The control's name, as names are matched.")
    control = models.CharField(max_length=200)
    unit = models.CharField(max_length=100, blank=True)
    simulated = models.BooleanField(default=False)
    results = models.JSONField(help_text="By analyte, in the order of the run.")
    broken = models.JSONField(null=True, help_text="The analytes out of control, if any.")

    audited = False

    class Meta:
        indexes = [models.Index(fields=["method", "key", "date"], name="control_by_chart")]

    def __str__(self) -> str:
        return f"{self.control} on {self.date}"
