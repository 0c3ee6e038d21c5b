"""Every change to the register goes through these."""

from instruments.services.certificates import (
    add_certificate,
    correct_certificate,
    draft_correction,
    mark_used,
    update_certificate,
    withdraw_certificate,
)
from instruments.services.items import create_item, reinstate_item, retire_item, update_item
from instruments.services.registration import import_entries, plan_import, register_item

__all__ = [
    "add_certificate",
    "correct_certificate",
    "create_item",
    "draft_correction",
    "import_entries",
    "mark_used",
    "plan_import",
    "register_item",
    "reinstate_item",
    "retire_item",
    "update_certificate",
    "update_item",
    "withdraw_certificate",
]
