"""Everything that leaves as a file. Exporting changes no record, so every role may do it."""

from budgets.exports.services.jobs import (
    is_long,
    start_method_pack,
    start_run_pack,
    start_run_report,
)
from budgets.exports.services.packs import budget_pack, method_pack, run_pack
from budgets.exports.services.reports import (
    budget_report,
    budget_workbook,
    document_workbook,
    method_report,
    run_report,
    sample_report,
    validation_report,
)

__all__ = [
    "budget_pack",
    "budget_report",
    "budget_workbook",
    "document_workbook",
    "is_long",
    "method_pack",
    "method_report",
    "run_pack",
    "run_report",
    "sample_report",
    "start_method_pack",
    "start_run_pack",
    "start_run_report",
    "validation_report",
]
