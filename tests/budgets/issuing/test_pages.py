import re
from datetime import date, timedelta

from budgets.models import IssuedReport, Sample
from budgets.review.services.amendments import amend_budgets
from budgets.runs.services.samples import receipt_of, update_sample
from instruments.services import withdraw_certificate
from labunc.accounts.services.laboratory import update_laboratory
from tests import PASSWORD
from tests.budgets import portion
from tests.budgets.exports import text_of
from tests.budgets.issuing import issue, ready_run, text
from tests.budgets.review import approved_run, certificate_of, reweigh


def sign(client, address, **typed):
    fingerprint = re.search(r'name="fingerprint" value="(\w+)"', client.get(address).text)[1]
    return client.post(address, {"fingerprint": fingerprint, "password": PASSWORD, **typed})


def test_from_approved_results_to_a_report_and_its_amendment(analyst, qa, client):
    update_laboratory(user=qa, name="Trace Laboratory", address="2 Hill Road")
    approved_run(analyst, qa)
    a, b = Sample.objects.all()
    client.force_login(qa)
    assert f'value="{b.pk}"' in client.get("/reports/new/?run=R-1").text
    query = f"?sample={a.pk}&sample={b.pk}"
    address = f"/reports/new/sign/{query}"
    assert "No customer is given for A, B" in client.get(address).text

    typed = {"customer": "<Customs>", "customer_address": "Dock", "all.description": "Powder"}
    typed |= {
        f"{b.pk}.description": "Tablet",
        f"{b.pk}.received_on": str(date.today() + timedelta(days=2)),
    }
    refused = client.post(f"/reports/new/details/{query}", typed).text
    assert "is in the future" in refused
    assert "Tablet" in refused
    typed[f"{b.pk}.received_on"] = "2025-05-30"
    assert client.post(f"/reports/new/details/{query}", typed).url == address
    assert [receipt_of(one)["description"] for one in Sample.objects.all()] == ["Powder", "Tablet"]

    assert "DRAFT" in text_of(sign(client, address, preview="").content)
    assert "My remark" in sign(client, address, password="wrong", remarks="My remark").text
    assert not IssuedReport.objects.exists()
    page = sign(client, address).url
    assert "&lt;Customs&gt;" in client.get(page).text
    first, issued = IssuedReport.objects.get(), client.get(f"{page}report.pdf").content

    update_sample(user=analyst, sample=a, description="Crystals")
    assert "was “Powder”, now “Crystals”" in client.get(page).text
    assert f"replaces={first.pk}" in client.get(page).text
    second = sign(client, f"{address}&replaces={first.pk}", reason="Described wrongly.").url
    assert f'href="{second}"' in client.get(page).text
    assert "no longer valid" in client.get(page).text
    assert client.get(f"{page}report.pdf").content == issued
    for listing in ("/reports/?q=customs", a.get_absolute_url()):
        assert f'href="{second}"' in client.get(listing).text


def test_an_analyst_prepares_a_report_but_cannot_sign_it(analyst, qa, client):
    ready_run(analyst, qa)
    client.force_login(analyst)
    address = f"/reports/new/sign/?sample={Sample.objects.first().pk}"
    assert "Sign and issue" not in client.get(address).text
    assert sign(client, address).status_code == 403
    assert "There is no sample" in client.get("/reports/new/sign/?sample=987654", follow=True).text


def test_a_withdrawn_material_lists_the_reports_and_customers_that_it_touches(analyst, qa, client):
    ready_run(analyst, qa)
    report, certificate = issue(qa), certificate_of("RM-1")
    client.force_login(qa)
    assert report.number not in client.get("/reports/?unsettled=on").text
    withdraw_certificate(user=analyst, certificate=certificate, reason="Recalled by its maker.")
    for page in (certificate.get_absolute_url(), certificate.item.get_absolute_url()):
        shown = client.get(page).text
        assert report.number in shown
        assert "Harbour Police</strong>, 1 Quay, Porttown: 1 report" in shown
    assert report.number in client.get("/reports/?unsettled=on&item=rm-1").text
    assert report.number not in client.get("/reports/?item=other").text


def test_a_reports_page_gives_the_hash_that_is_printed_on_it(analyst, qa, auditor, client):
    run = ready_run(analyst, qa, determinations=[portion("A"), portion("A", al=900), portion("B")])
    report = issue(qa, "A")
    printed = re.search(r"SHA-256\s+([0-9a-f]{64})", text(qa, report))[1]
    client.force_login(auditor)
    assert printed in client.get(report.get_absolute_url()).text
    amend_budgets(user=analyst, run=run, reason="Weighed again.")
    reweigh(analyst, run, 0.3)
    assert printed in client.get(report.get_absolute_url()).text
