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
    """A piece of long work; the waiting ones are the queue. It is deleted after a week."""

    user = models.ForeignKey(User, models.CASCADE, related_name="jobs")
    title = models.TextField()
    work = models.CharField(max_length=200)  # a name given to `work.register`
    arguments = models.JSONField()
    back = models.TextField(blank=True)
    created = models.DateTimeField(default=timezone.now)
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    worker = models.CharField(max_length=30, blank=True)  # the one that claimed it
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
