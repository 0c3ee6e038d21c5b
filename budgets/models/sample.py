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
