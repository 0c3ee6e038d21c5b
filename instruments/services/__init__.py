"""Every change to the register goes through these, and so does working out a use."""

from instruments.services.certificates import (
    add_certificate,
    correct_certificate,
    draft_correction,
    mark_used,
    update_certificate,
    withdraw_certificate,
)
from instruments.services.check_plans import end_check_plan, plan_checks, update_check_plan
from instruments.services.equipment_checks import record_check, withdraw_check
from instruments.services.items import create_item, reinstate_item, retire_item, update_item
from instruments.services.registration import (
    create_item_and_certificate,
    import_entries,
    plan_import,
    register_item,
)
from instruments.services.use import minimum_weight_g, steps_for_use

__all__ = [
    "add_certificate",
    "correct_certificate",
    "create_item",
    "create_item_and_certificate",
    "draft_correction",
    "end_check_plan",
    "import_entries",
    "mark_used",
    "minimum_weight_g",
    "plan_checks",
    "plan_import",
    "record_check",
    "register_item",
    "reinstate_item",
    "retire_item",
    "steps_for_use",
    "update_certificate",
    "update_check_plan",
    "update_item",
    "withdraw_certificate",
    "withdraw_check",
]
