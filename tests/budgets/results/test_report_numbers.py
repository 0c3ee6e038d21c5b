"""The search on Home takes the number that is printed on any report."""

import re

from django.urls import reverse

from tests.budgets import result
from tests.budgets.claims import measure, sign, stated_method
from tests.budgets.exports import text_of
from tests.budgets.issuing import issue, ready_run
from tests.budgets.review import approve_method


def find(client, number):
    return client.get(reverse("budgets:sample_list"), {"q": number})


def test_a_test_report_is_found_by_its_number(client, analyst, qa, auditor):
    ready_run(analyst, qa)
    report = issue(qa)
    client.force_login(auditor)
    for typed in (report.number, f" {report.number.lower()} "):
        assert find(client, typed).url == report.get_absolute_url()
    for unknown in ("TR-1999-0001", "U-1-" + "9" * 30, "R-99999-0123abcd"):
        assert find(client, unknown).status_code == 200


def test_the_laboratorys_own_reports_are_found_by_their_numbers(client, analyst, qa):
    run = ready_run(analyst, qa)
    sample = result(run).sample
    client.force_login(qa)
    for record, pdf in (
        (run, f"/runs/{run.pk}/report.pdf"),
        (sample, f"/samples/{sample.pk}/report.pdf"),
        (run.version, f"/methods/versions/{run.version_id}/report.pdf"),
    ):
        number = re.search(r"Report ([RSM]-[-0-9a-f]+)", text_of(client.get(pdf).content))[1]
        assert find(client, number).url == record.get_absolute_url()


def test_a_claim_is_found_by_its_number(client, analyst, qa):
    version = approve_method(analyst, qa, stated_method(analyst))
    measure(analyst, version)
    claim = sign(qa, version)
    client.force_login(qa)
    assert find(client, claim.code).url == claim.get_absolute_url()
