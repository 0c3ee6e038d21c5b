from importlib import import_module

from django.apps import AppConfig

MODULES_WITH_JOBS = (
    "budgets.exports.services.jobs",
    "budgets.importing.services.imports",
    "budgets.review.services.screening",
    "budgets.runs.services.simulation",
)


class BudgetsConfig(AppConfig):
    name = "budgets"

    def ready(self) -> None:
        from budgets.claims.digest import add_claim_section
        from budgets.equipment.digest import add_check_sections
        from budgets.equipment.failed_checks import follow_failures
        from budgets.equipment.views import add_check_panels
        from budgets.exports.services.archived_reports import check_reports
        from budgets.exports.services.verification import check_budgets, check_links
        from budgets.issuing.services.standing import check_report_links
        from budgets.issuing.views.panels import add_report_panels
        from budgets.review.digest import add_sections
        from budgets.review.services.register_changes import follow_register
        from budgets.review.services.signed_data import check_signatures
        from budgets.review.views.traceability import add_panels
        from budgets.validation.services.verification import check_control_results
        from instruments.signals import failures_changed, register_changed
        from labunc.accounts.verification import add_check

        register_changed.connect(follow_register)
        failures_changed.connect(follow_failures)
        add_check_panels()
        add_check_sections()
        add_check(check_budgets)
        add_check(check_control_results)
        add_check(check_links)
        add_check(check_signatures)
        add_check(check_reports)
        add_check(check_report_links)
        add_panels()
        add_report_panels()
        add_sections()
        add_claim_section()
        for module in MODULES_WITH_JOBS:
            import_module(module)
