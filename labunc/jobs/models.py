from datetime import datetime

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


class Routine(models.Model):
    """How recurring work, such as the backup, last went. A restore forgets it."""

    class Name(models.TextChoices):
        BACKUP = "backup"
        VERIFICATION = "verification"
        DIGEST = "digest"

    name = models.CharField(max_length=20, choices=Name, primary_key=True)
    created = models.DateTimeField(default=timezone.now)
    asked = models.BooleanField(default=False)  # to run now, whatever the schedule says
    started = models.DateTimeField(null=True)
    ended = models.DateTimeField(null=True)
    failure = models.TextField(blank=True)  # of the last attempt that ended
    succeeded = models.DateTimeField(null=True)  # when the last good one started
    result = models.TextField(blank=True)  # ... and what came of it
    served = models.JSONField(default=dict)  # when each person was last sent their digest

    audited = False

    def __str__(self) -> str:
        return self.name

    @classmethod
    def note(cls, name: str, started: datetime, *, result: str = "", failure: str = "") -> None:
        """Store how an attempt ended."""
        fields = {"started": started, "ended": timezone.now(), "failure": failure}
        if not failure:
            fields |= {"succeeded": started, "result": result}
        cls.objects.update_or_create(name=name, defaults=fields)
