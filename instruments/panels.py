"""Where other apps add to the register's pages, which know nothing of budgets.

@item_panels.add
def where_used(request: HttpRequest, item: Item) -> SafeString:
    return render_to_string("budgets/where_used.html", {...}, request)
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from django.http import HttpRequest
from django.utils.safestring import SafeString

from instruments.models import Certificate, CheckPlan, EquipmentCheck, Item

Subject = TypeVar("Subject")
Panel = Callable[[HttpRequest, Subject], SafeString]


@dataclass(frozen=True)
class Change:
    """A change that awaits confirmation: an unsaved correction, or with None a withdrawal."""

    certificate: Certificate
    replacement: Certificate | None


class Panels(Generic[Subject]):
    def __init__(self) -> None:
        self._panels: list[Panel[Subject]] = []

    def add(self, panel: Panel[Subject]) -> Panel[Subject]:
        self._panels.append(panel)
        return panel

    def render(self, request: HttpRequest, subject: Subject) -> list[SafeString]:
        return [panel(request, subject) for panel in self._panels]


item_notices = Panels[Item]()  # at the top of its page, and of its certificates'
item_panels = Panels[Item]()
certificate_panels = Panels[Certificate]()
change_panels = Panels[Change]()
plan_panels = Panels[CheckPlan]()
check_panels = Panels[EquipmentCheck]()
