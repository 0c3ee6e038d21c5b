from django.db import models

from budgets.models.review import person
from budgets.models.run import Run


class RunAssessment(models.Model):
    """What a run's data show as a whole. It follows from the run, and saves judging it again."""

    run = models.OneToOneField(Run, models.CASCADE, related_name="assessment")
    findings = models.JSONField(default=list, help_text="See assembly.assessment.StoredFinding.")
    unit = models.CharField(max_length=100, blank=True, help_text="Of `repeats` and `learned`.")
    repeats = models.JSONField(default=dict, help_text="By line, for the method's later runs.")
    variances = models.JSONField(default=dict, help_text="Of portions and blanks, for them too.")
    learned = models.JSONField(default=dict, help_text="What it took from earlier runs.")
    readings = models.CharField(max_length=64, blank=True, help_text="A hash of those assessed.")

    audited = False

    def __str__(self) -> str:
        return f"Assessment of {self.run}"


class BatchDecision(models.Model):
    """Someone accepts a finding of a batch, and so releases the results that it holds back."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="decisions")
    key = models.CharField(
        max_length=100, help_text="The finding's, which its readings are part of."
    )
    finding = models.TextField(help_text="As it was worded then.")
    reason = models.TextField()
    user = person()
    user_name = models.CharField(max_length=300)
    at = models.DateTimeField(auto_now_add=True)
    withdrawn = models.BooleanField(default=False)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Decision on {self.key}"

    @property
    def sentence(self) -> str:
        return f"Accepted by {self.user_name}: {self.reason}"
