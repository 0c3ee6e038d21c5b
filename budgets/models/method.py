from functools import cached_property

from django.db import models
from django.urls import reverse

from budgets.domain.definition import Definition
from budgets.domain.method_file import read_definition
from budgets.models.review import Reviewed, State


class Method(models.Model):
    name = models.CharField(max_length=200, unique=True)
    retired = models.BooleanField(default=False)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("budgets:method", args=[self.pk])

    @property
    def latest_version(self) -> "MethodVersion":
        return self.versions.latest("number")

    @property
    def version_in_force(self) -> "MethodVersion":
        """The version that new runs take: the approved one, else the draft."""
        approved = self.versions.filter(state=State.APPROVED).order_by("number").last()
        return approved or self.latest_version


class MethodVersion(Reviewed):
    method = models.ForeignKey(Method, models.PROTECT, related_name="versions")
    number = models.PositiveIntegerField()
    content = models.JSONField(help_text="The definition, as in a method file.")
    edition = models.PositiveIntegerField(default=0, help_text="Counts the saves.")
    authors = models.JSONField(default=list, help_text="Ids of the users who edited it.")

    audit_ignored = ("edition",)

    class Meta:
        ordering = ["method_id", "number"]
        constraints = [
            models.UniqueConstraint(fields=["method", "number"], name="one_version_per_number")
        ]

    def __str__(self) -> str:
        return f"{self.method}, version {self.number}"

    def get_absolute_url(self) -> str:
        return f"{self.method.get_absolute_url()}?version={self.number}"

    @property
    def goes_with_results(self) -> bool:
        """Whether submitting a run submits it too. A returned one awaits its author's answer."""
        return self.state == State.DRAFT and not self.method.retired

    @cached_property
    def definition(self) -> Definition:
        return read_definition(self.content)
