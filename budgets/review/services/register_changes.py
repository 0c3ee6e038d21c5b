"""Keeping budgets in step with the register, recomputing only the runs that a change can reach."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from django.db.models import Exists, OuterRef, Q

from budgets.assembly.recompute import recompute
from budgets.models import Budget, Run
from instruments.kinds import code_key
from instruments.models import Certificate, Item
from instruments.validity import applicable
from labunc.accounts.models import User


def follow_register(
    items: Sequence[Item], user: User, throughout: bool = False, **_: object
) -> None:
    """Recompute, once each, the runs that these items reach. Receives `register_changed`."""
    reached = _using(items, throughout) | _waiting_for(items)
    subject = f"{items[0]} was" if len(items) == 1 else f"{len(items)} items were"
    for run in Run.objects.filter(pk__in=reached).order_by("pk"):
        recompute(user, run, f"{subject} changed in the register.")


def _using(items: Sequence[Item], throughout: bool) -> set[int]:
    current = defaultdict(list)
    for certificate in Certificate.objects.filter(item__in=items, state=Certificate.State.CURRENT):
        current[certificate.item_id].append(certificate)
    used: dict[int, dict[int, set[int]]] = defaultdict(lambda: defaultdict(set))
    links = Run.certificates.through.objects.filter(certificate__item__in=items)
    for run_id, item_id, pk in links.values_list("run", "certificate__item", "certificate"):
        used[run_id][item_id].add(pk)

    by_id = {item.pk: item for item in items}
    budgets = Budget.objects.filter(run=OuterRef("pk"))
    runs = Run.objects.filter(Q(pk__in=links.values("run")) | Q(analyser__in=items)).annotate(
        unsettled=Exists(budgets.unsigned()) | Exists(budgets.filter(outdated=True, latest=True))
    )
    reached = set()
    for pk, day, analyser, unsettled in runs.values_list("pk", "date", "analyser", "unsettled"):
        for item_id in {*used[pk], analyser} & by_id.keys():
            # A used certificate never changes, so finished work moves only if another now applies.
            now, retired_on = applicable(current[item_id], day), by_id[item_id].retired_on
            moved = used[pk][item_id] != ({now.pk} if now else set())
            if throughout or unsettled or moved or (retired_on and retired_on < day):
                reached.add(pk)
    return reached


def _waiting_for(items: Sequence[Item]) -> set[int]:
    """Runs with a budget that lacks figures, and that name one of the items."""
    keys = {code_key(item.code) for item in items}
    incomplete = Budget.objects.unsigned().live().exclude(problem="").values("run")
    waiting = set()
    for run in Run.objects.filter(pk__in=incomplete).select_related("version"):
        portions = list(run.determinations.values_list("entries", flat=True))
        named = _texts([run.version.content, run.entries, portions])
        if not keys.isdisjoint(map(code_key, named)):
            waiting.add(run.pk)
    return waiting


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from _texts(inner)
