"""Everything that leaves as a file. Exporting changes no record, so every role may do it."""

from budgets.services.exports.files import (
    budget_report,
    budget_workbook,
    document_workbook,
    method_report,
    results_csv,
    run_report,
    sample_report,
    validation_report,
)
from budgets.services.exports.long_work import (
    is_long,
    start_method_pack,
    start_run_pack,
    start_run_report,
)
from budgets.services.exports.packs import budget_pack, method_pack, run_pack

__all__ = [
    "budget_pack",
    "budget_report",
    "budget_workbook",
    "document_workbook",
    "is_long",
    "method_pack",
    "method_report",
    "results_csv",
    "run_pack",
    "run_report",
    "sample_report",
    "start_method_pack",
    "start_run_pack",
    "start_run_report",
    "validation_report",
]
