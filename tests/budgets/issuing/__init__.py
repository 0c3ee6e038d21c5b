"""Shorthand for issuing the small laboratory's test reports."""

from datetime import timedelta

from budgets.issuing.services.reports import describe_samples, issue_report, issued_file
from budgets.models import Sample
from labunc.accounts.services.laboratory import update_laboratory
from tests import PASSWORD
from tests.budgets.exports import text_of
from tests.budgets.review import approved_run
from tests.instruments import DAY

RECEIPT = {
    "customer": "Harbour Police",
    "customer_address": "1 Quay\nPorttown",
    "description": "Brown powder in a sealed bag",
    "sampled_on": DAY - timedelta(days=5),
    "received_on": DAY - timedelta(days=3),
}


def ready_run(analyst, qa, **options):
    """An approved run whose samples have all that a test report asks for."""
    update_laboratory(user=qa, name="Trace Laboratory", address="2 Hill Road")
    run = approved_run(analyst, qa, **options)
    describe_samples(user=analyst, receipts=dict.fromkeys(Sample.objects.all(), RECEIPT))
    return run


def issue(user, *codes, **given):
    ids = [Sample.objects.get(code=code).pk for code in codes or "A"]
    return issue_report(user=user, samples=ids, **{"password": PASSWORD} | given)


def text(user, report):
    return text_of(issued_file(user=user, report=report).content)
