"""Which part of the manual explains each page and each finding."""

from fnmatch import fnmatchcase

from django.http import HttpRequest
from django.urls import reverse

from labunc.metrology.findings import FINDING_TITLES

# Patterns of routes' names, by the part that they link to. The first that fits counts.
TOPICS = {
    "tutorial/": "budgets:home",
    "how-to/install/": "accounts:first_account",
    "how-to/administration/#single-sign-on-with-openid-connect": (
        "accounts:sign_on* accounts:connect"
    ),
    "how-to/administration/#second-factor-totp": "accounts:code accounts:*second_factor",
    "how-to/administration/#logs-and-login-history": "accounts:logins",
    "how-to/administration/#the-audit-trail": "accounts:audit* accounts:verify",
    "how-to/administration/#the-server-page": "operations:*",
    "how-to/administration/#long-work-and-faults": "jobs:*",
    "how-to/reports/": "budgets:issued_report* budgets:report_* accounts:laboratory",
    "reference/api/": "accounts:*_token api:docs",
    "how-to/auditor/": "accounts:attachment budgets:budget_list budgets:validation_report",
    "how-to/administration/#people": "accounts:*",
    "how-to/register/#check-balances-and-pipettes": "instruments:*check* budgets:check_results",
    "how-to/register/#import-a-spreadsheet": "instruments:import*",
    "how-to/review/#when-a-certificate-was-wrong": (
        "instruments:correct_certificate instruments:withdraw_certificate budgets:outdated "
        "budgets:item_results budgets:certificate_results"
    ),
    "how-to/register/": "instruments:*",
    "reference/importing/#other-layouts": "budgets:import_mapping budgets:import_forget",
    "reference/importing/#the-preview": "budgets:import_preview budgets:import_answer",
    "reference/importing/": "budgets:import_* budgets:run_import",
    "reference/exports/#audit-packs": "budgets:*_pack",
    "reference/exports/": (
        "budgets:*_report budgets:*_csv budgets:*_workbook budgets:run_table budgets:*_glassware "
        "budgets:budget_tree budgets:budget_bars budgets:budget_contributions"
    ),
    "reference/formulas/#combining": "budgets:*_ways",
    "how-to/runs/#decide-what-is-held-back": "budgets:run budgets:run_sequence",
    "how-to/runs/#dilutions": "budgets:budget_dilution",
    "concepts/budget/#why-u-changes-with-level": "budgets:run_calibration budgets:analyte",
    "concepts/budget/#the-monte-carlo-check": "budgets:run_simulate",
    "how-to/runs/#submit": "budgets:run_results budgets:submit_run budgets:returned_list",
    "how-to/runs/#enter-what-the-file-lacks": (
        "budgets:run_data budgets:run_samples budgets:run_determination budgets:sample_new "
        "budgets:sample_edit"
    ),
    "how-to/methods/#from-the-solution-to-the-sample": "budgets:method_preparation",
    "how-to/methods/#change-a-method": (
        "budgets:method_compare budgets:method_new_version budgets:run_version"
    ),
    "how-to/runs/": "budgets:run_* budgets:enter_sample",
    "how-to/review/#correct-an-approved-result": "budgets:amend_run budgets:budget_revisions",
    "how-to/review/": "budgets:review_* budgets:comment_*",
    "concepts/budget/#what-would-lower-u": "budgets:what_if",
    "concepts/decisions/#comparing-two-samples": "budgets:compare_samples",
    "concepts/budget/": "budgets:budget budgets:sample budgets:sample_list",
    "reference/formulas/#two-sets-of-formulas": "budgets:method_upgrade",
    "reference/formulas/#sums-ratios-and-totals": "budgets:method_sums",
    "reference/document/#equation": "budgets:method_equation",
    "how-to/methods/": "budgets:method budgets:method_*",
    "how-to/methods/#a-budget-without-records": "budgets:calculator*",
    "how-to/validation/#control-charts": "budgets:charts budgets:period_*",
    "how-to/validation/": "budgets:validation budgets:study*",
    "how-to/method-uncertainty/": "budgets:uncertainty* budgets:claim*",
}


def topic_of(route: str) -> str:
    """The part of the manual for a route's name, below /help/; empty if it has none."""
    for topic, patterns in TOPICS.items():
        if any(fnmatchcase(route, pattern) for pattern in patterns.split()):
            return topic
    return ""


def help_address(request: HttpRequest | None) -> str:
    """The help for the page that is shown. An error page may have no request or no route."""
    match = getattr(request, "resolver_match", None)
    return reverse("help") + (topic_of(match.view_name) if match else "")


def finding_address(code: str) -> str:
    """A finding's explanation. Those that a document brings of its own have none: the list."""
    return reverse("help") + "reference/findings/" + (f"#{code}" if code in FINDING_TITLES else "")
