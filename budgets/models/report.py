from django.db import models


class KeptReport(models.Model):
    """The file of a signed report, which no later software, name or logo may change."""

    key = models.CharField(max_length=64, unique=True, help_text="SHA-256 of what it reports.")
    number = models.CharField(max_length=100)
    sha256 = models.CharField(max_length=64)
    content = models.BinaryField()

    audited = False  # it is made by reading, which changes no record

    def __str__(self) -> str:
        return f"Report {self.number}"
