"""The register as budgets see it: items by code, on the day of measurement."""

from collections.abc import Mapping
from copy import copy
from datetime import date
from difflib import get_close_matches
from functools import cached_property

from instruments.certified import Certified
from instruments.checks.failures import Failure, failures, first_covering
from instruments.errors import RegisterProblem
from instruments.kinds import ItemKind, code_key
from instruments.models import Certificate, Item
from instruments.validity import applicable, with_certificates


class Register:
    """The register as it applies on one day, read in three queries.

    `replacing` tries out a change: it maps a certificate's id to its unsaved correction, or to
    None for its withdrawal.
    """

    def __init__(
        self, day: date, replacing: Mapping[int, Certificate | None] | None = None
    ) -> None:
        self.day = day
        self.replacing = replacing or {}
        self._certified: dict[int, Certified] = {}

    def certified(self, code: str, kind: str) -> Certified:
        item = self.item(code, kind)
        if item.pk not in self._certified:
            self._certified[item.pk] = Certified.by(self._certificate(item))
        return self._certified[item.pk]

    def item(self, code: str, kind: str) -> Item:
        item = self._items.get(code_key(code))
        if item is None:
            keys = [item.key for item in self.items(kind)]
            near = get_close_matches(code_key(code)[:150], keys, n=1)
            hint = f"Did you mean {self._items[near[0]].code}?" if near else "Register it first."
            raise RegisterProblem(f'The register has no item "{code}". {hint}')
        if item.kind != kind:
            raise RegisterProblem(
                f'{item.code} is registered as "{item.get_kind_display()}", '
                f'but "{ItemKind(kind).label}" is needed here. Choose another item.'
            )
        if not self._in_use(item):
            raise RegisterProblem(
                f"{item.code} was retired on {item.retired_on}, before the day of measurement "
                f"({self.day}). Choose another item."
            )
        return item

    def items(self, kind: str) -> list[Item]:
        return [item for item in self._items.values() if item.kind == kind and self._in_use(item)]

    def substituting(self, items: Mapping[str, str]) -> "Register":
        """The same register, in which each of these codes leads to another item."""
        others = {code_key(old): self._items[code_key(new)] for old, new in items.items()}
        register = copy(self)
        register._items = self._items | others
        return register

    @cached_property
    def in_doubt(self) -> dict[str, Failure]:
        """The failed checks that put this day in doubt, by the `ref` of their items' evidence."""
        return {
            f"certificate:{certificate.pk}": failure
            for item_id, failure in first_covering(failures(), self.day).items()
            for item in self._items.values()
            if item.pk == item_id
            for certificate in item.current
        }

    def _in_use(self, item: Item) -> bool:
        return item.retired_on is None or self.day <= item.retired_on

    @cached_property
    def _items(self) -> dict[str, Item]:
        return {item.key: item for item in with_certificates(Item.objects.all())}

    def _certificate(self, item: Item) -> Certificate:
        candidates = (self.replacing.get(stored.pk, stored) for stored in item.current)
        if certificate := applicable(filter(None, candidates), self.day):
            return certificate
        raise RegisterProblem(
            f"{item.code} has no certificate, or only withdrawn ones. Add one in the register."
        )
