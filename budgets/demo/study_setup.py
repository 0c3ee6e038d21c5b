"""Shorthand for entering a study's equipment and method."""

import csv
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from django.utils import timezone

from budgets.domain.method_templates import templates
from budgets.methods.services import create_method
from budgets.models import MethodVersion
from instruments.kinds import ItemKind
from instruments.models import Item
from instruments.services import add_certificate, create_item
from labunc.accounts.models import User

STUDIES = Path(__file__).parent / "studies"


def days_ago(days: int) -> date:
    return timezone.localdate() - timedelta(days)


def printed_rows(name: str) -> list[dict[str, str]]:
    return list(csv.DictReader((STUDIES / name).read_text("utf-8").splitlines()))


def rounded(number: float) -> float:
    return float(f"{number:.4g}")


@dataclass(frozen=True)
class StudySetup:
    """Enters a study's equipment and method. Certificate numbers and dates are the demo's own."""

    user: User
    issuer: str

    def register(
        self,
        kind: str,
        code: str,
        name: str,
        figures: dict[str, Any],
        *,
        days_left: int = 300,
        **details: Any,
    ) -> Item:
        item = create_item(user=self.user, kind=kind, code=code, name=name, **details)
        add_certificate(
            user=self.user,
            item=item,
            issuer=self.issuer,
            number=f"DEMO-{code}",
            valid_from=days_ago(400),
            valid_until=days_ago(-days_left),
            figures=figures,
        )
        return item

    def glassware(
        self, code: str, name: str, kind: str, volume: float, tolerance: float, **figures: Any
    ) -> str:
        figures |= {"type": kind, "volume_mL": volume, "tolerance_mL": tolerance}
        return self.register(ItemKind.GLASSWARE, code, f"{name}, {volume:g} mL", figures).code

    def method(self, key: str, entries: dict[str, Any] | None = None) -> MethodVersion:
        template = templates()[key]
        content = template.as_in_study
        content["entries"] = content.get("entries", {}) | (entries or {})
        return create_method(user=self.user, name=template.name, content=content)
