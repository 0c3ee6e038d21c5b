"""Gives a plain method the sample's preparation, and takes a run along."""

from collections.abc import Collection

from django.db import transaction

from budgets.methods.sample_preparation import with_preparation
from budgets.methods.services import new_version, update_version
from budgets.models import Method, MethodVersion, Run
from budgets.runs.services.runs import save_run
from labunc.accounts.models import User
from labunc.accounts.roles import Action, require
from labunc.wording import all_of


@transaction.atomic
def add_preparation(
    *, user: User, method: Method, parts: Collection[str], unit: str = "", run: Run | None = None
) -> MethodVersion:
    """Add the parts to the method's open version, drafting the next one if none is open.

    `run` moves to that version, if it `can_follow`.
    """
    require(user, Action.ENTER)
    version = method.latest_version
    content = with_preparation(version.definition, parts, unit)
    reason = f"The sample's preparation is added: {all_of(sorted(parts))}."
    if version.is_signed:
        version = new_version(user=user, method=method, reason=reason)
    version = update_version(user=user, version=version, content=content, reason=reason)
    if run and run.version_id != version.pk and can_follow(run):
        save_run(user=user, run=run, details={"version": version}, reason=reason)
    return version


def can_follow(run: Run) -> bool:
    """A run with approved results stays with the version under which they were signed."""
    return not run.retired and not run.budgets.filter(approved_at__isnull=False).exists()
