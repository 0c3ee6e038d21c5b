"""The demo's test reports: one as it was issued, and the amendment that replaces it."""

from django.conf import settings

from budgets.demo.study_setup import days_ago
from budgets.issuing.services.reports import describe_samples, issue_report
from budgets.models import Run, Sample
from labunc.accounts.models import Laboratory, User
from labunc.accounts.services.laboratory import update_laboratory

RECEIPT = {
    "customer": "Demo customer",
    "customer_address": "1 Example Street\nExample Town",
    "description": "One sheet of white office paper, in a sealed envelope",
}
REMARKS = (
    "A demonstration. The figures are those of the study by Tănase and others; the customer, the "
    "description and the dates are simulated."
)


def give_address(qa: User) -> None:
    """Complete the letterhead. Do it before anything is signed, which fixes it."""
    name = Laboratory.current().name or "Demonstration laboratory"
    update_laboratory(user=qa, name=name, address="2 Example Street\nExample Town")


def issue_reports(analyst: User, qa: User, run: Run) -> None:
    samples = list(Sample.objects.filter(determinations__run=run).distinct())
    receipt = RECEIPT | {"sampled_on": days_ago(14), "received_on": days_ago(12)}
    describe_samples(user=analyst, receipts=dict.fromkeys(samples, receipt))
    first, password = samples[0], settings.DEMO_PASSWORD
    issued = issue_report(user=qa, samples=[first.pk], password=password, remarks=REMARKS)
    describe_samples(user=analyst, receipts={first: {"received_on": days_ago(11)}})
    issue_report(
        user=qa,
        samples=[first.pk],
        password=password,
        remarks=REMARKS,
        replaces=issued,
        reason="The date of receipt was mistyped. The results are unchanged.",
    )
