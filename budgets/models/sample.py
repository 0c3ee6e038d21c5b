from django.db import models
from django.urls import reverse

from labunc.postgresql.indexes import SearchIndex


class Sample(models.Model):
    code = models.CharField(max_length=200, unique=True)
    matrix = models.CharField(max_length=200, blank=True)
    reference = models.CharField("case or client reference", max_length=200, blank=True)
    note = models.TextField(blank=True)
    retired = models.BooleanField(default=False)

    class Meta:
        ordering = ["code"]
        indexes = [SearchIndex(fields=["code", "matrix", "reference"], name="sample_search")]

    def __str__(self) -> str:
        return self.code

    def get_absolute_url(self) -> str:
        return reverse("budgets:sample", args=[self.pk])


class Customer(models.Model):
    name = models.CharField(max_length=200, unique=True)
    address = models.TextField(max_length=500, blank=True)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


class Receipt(models.Model):
    """Who sent a sample, what it is and when it came.

    Only test reports print this, so it may be entered after the results are signed.
    """

    sample = models.OneToOneField(Sample, models.PROTECT, related_name="receipt")
    customer = models.ForeignKey(
        Customer, models.PROTECT, null=True, blank=True, related_name="receipts"
    )
    description = models.TextField(max_length=1000, blank=True)
    sampled_on = models.DateField(null=True, blank=True)
    received_on = models.DateField(null=True, blank=True)

    def __str__(self) -> str:
        return f"Receipt of {self.sample}"
