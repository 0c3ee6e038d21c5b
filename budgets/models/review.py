from typing import Any

from django.conf import settings
from django.db import models


class State(models.TextChoices):
    DRAFT = "draft"
    SUBMITTED = "submitted"
    RETURNED = "returned"
    APPROVED = "approved"
    SUPERSEDED = "superseded"  # approved once; a later revision has been approved since
    WITHDRAWN = "withdrawn"  # a signed revision without figures: no result is reported any more


EDITABLE = (State.DRAFT, State.RETURNED)
UNSIGNED = (*EDITABLE, State.SUBMITTED)
SIGNED = (State.APPROVED, State.SUPERSEDED, State.WITHDRAWN)


def person(**options: Any) -> "models.ForeignKey[Any, Any]":
    return models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+", **options)


class Reviewed(models.Model):
    """A record that goes from draft through submitted to approved or returned."""

    state = models.CharField(max_length=12, choices=State, default=State.DRAFT)
    reason = models.TextField(blank=True, help_text="Why this revision or version was made.")
    submitted_by = person(null=True, blank=True, db_index=False)
    submitted_at = models.DateTimeField(null=True, blank=True)
    approved_by = person(null=True, blank=True, db_index=False)
    approved_at = models.DateTimeField(null=True, blank=True)
    self_approved = models.BooleanField(default=False)

    class Meta:
        abstract = True

    @property
    def is_editable(self) -> bool:
        return self.state in EDITABLE

    @property
    def is_signed(self) -> bool:
        return self.state in SIGNED


class Comment(models.Model):
    """A remark on a run, a budget or a method version; on one source of it if `symbol` is set."""

    run = models.ForeignKey("Run", models.PROTECT, null=True, blank=True, related_name="comments")
    budget = models.ForeignKey(
        "Budget", models.PROTECT, null=True, blank=True, related_name="comments"
    )
    version = models.ForeignKey(
        "MethodVersion", models.PROTECT, null=True, blank=True, related_name="comments"
    )
    symbol = models.CharField(max_length=100, blank=True)
    text = models.TextField()
    returned = models.TextField(blank=True, help_text="What was sent back with it, if anything.")
    author = person()
    written_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Comment {self.pk}"
