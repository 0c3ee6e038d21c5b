from django.db import models
from django.urls import reverse
from django.utils import timezone

from labunc.accounts.models import User


class State(models.TextChoices):
    WAITING = "waiting"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


UNFINISHED = (State.WAITING, State.RUNNING)


class JobManager(models.Manager["Job"]):
    def get_queryset(self) -> models.QuerySet["Job"]:
        return super().get_queryset().defer("file")


class Job(models.Model):
    """A piece of long work as its user sees it. Not a record: it is cleared after a week."""

    user = models.ForeignKey(User, models.CASCADE, related_name="jobs")
    title = models.TextField()
    work = models.CharField(max_length=200)  # the dotted name of a function
    arguments = models.JSONField()
    back = models.TextField(blank=True)
    created = models.DateTimeField(default=timezone.now)
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    cancel_asked = models.BooleanField(default=False)
    percent = models.PositiveSmallIntegerField(default=0)
    message = models.TextField(blank=True)
    link = models.TextField(blank=True)
    file_name = models.TextField(blank=True)
    file = models.BinaryField(default=b"")

    objects = JobManager()
    audited = False

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("jobs:job", args=[self.pk])

    @property
    def finished(self) -> bool:
        return self.state not in UNFINISHED
