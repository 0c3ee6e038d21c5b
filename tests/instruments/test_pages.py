import json
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html

from instruments import panels, services
from instruments.models import Certificate, Item
from instruments.validity import expiring
from tests.instruments import BALANCE, FLASK, register_item

IDENTITY = {"issuer": "Maker", "number": "C-25", "valid_from": "2025-01-01"}
TYPED_FLASK = {"way": "tolerance", "figures.type": "flask", "figures.volume_mL": "50"}


@pytest.fixture(autouse=True)
def logged_in(client, analyst):
    client.force_login(analyst)


def ending_in(user, code, days):
    end = timezone.localdate() + timedelta(days)
    certificate = register_item(user, code=code)
    start = end - timedelta(400)
    return services.update_certificate(
        user=user, certificate=certificate, valid_from=start, valid_until=end
    )


def test_a_refused_form_keeps_its_scan_and_stores_no_item(client):
    typed = IDENTITY | {"code": "RM-1", "name": "Stock"}
    value = {"value": "10", "plus_minus": "0,5", "unit": "mg/Lx"}
    scan = SimpleUploadedFile("scan.pdf", b"%PDF-1.4")
    address = "/register/new/reference_material/"
    page = client.post(address, typed | {"figures.values": json.dumps([{}, value]), "scan": scan})
    form = page.context["form"]
    assert form.errors["figures.values"][0].startswith('Row 2, "Unit"')
    assert not Item.objects.exists()

    typed["figures.values"] = json.dumps([value | {"unit": "mg/L"}])
    client.post(address, typed | {"kept_scan": form["kept_scan"].value()})
    assert Certificate.objects.get().scan.read() == b"%PDF-1.4"


def test_only_the_chosen_way_is_stored(client):
    typed = IDENTITY | TYPED_FLASK | {"code": "F-1", "name": "Flask", "way": "calibration"}
    figures = {"figures.tolerance_mL": "junk", "figures.expanded_mL": "0,02", "figures.k": "2"}
    client.post("/register/new/glassware/", typed | figures)
    certificate = Certificate.objects.get()
    assert "tolerance_mL" not in certificate.figures
    form = client.get(f"/register/certificates/{certificate.pk}/edit/").context["form"]
    assert form["way"].value() == "calibration"


def test_a_message_is_never_left_at_a_hidden_field(client):
    typed = IDENTITY | {"code": "B-1", "name": "B", "way": "loads", "figures.capacity_g": "220"}
    assert list(client.post("/register/new/balance/", typed).context["form"].errors) == ["way"]


def test_a_new_certificate_starts_from_the_last_figures_and_can_be_edited(client, analyst):
    address = register_item(analyst).item.get_absolute_url() + "certificates/new/"
    form = client.get(address).context["form"]
    assert (form["figures.tolerance_mL"].value(), form["number"].value()) == ("0.06", None)
    typed = IDENTITY | TYPED_FLASK | {"figures.tolerance_mL": "0.08", "valid_from": "2026-01-01"}
    client.post(address, typed)
    newest = Certificate.objects.get(figures__tolerance_mL=0.08)
    client.post(f"{newest.get_absolute_url()}edit/", typed | {"number": "C-26"})
    assert [c.number for c in Certificate.objects.all()] == ["C-26", "C-25"]


def test_an_item_is_worked_out_for_the_use_that_is_asked(client, analyst):
    address = register_item(analyst, "balance", "B-1", BALANCE).item.get_absolute_url()
    assert "0.1633" in client.get(address).text  # √2 · 0.2/√3
    assert "0.1633" not in client.get(address, {"mass": "0,26", "half_range": "4"}).text
    assert "beyond B-1" in client.get(address, {"mass": "300", "half_range": "4"}).text


def test_a_correction_is_stored_only_as_it_was_shown(client, analyst, monkeypatch):
    certificate = register_item(analyst)
    services.mark_used([certificate.pk], user=analyst)
    monkeypatch.setattr(panels.change_panels, "_panels", [])
    panels.change_panels.add(
        lambda request, change: format_html("Tried {}", change.replacement.figures["tolerance_mL"])
    )
    address = f"/register/certificates/{certificate.pk}/correct/"
    typed = IDENTITY | TYPED_FLASK | {"figures.tolerance_mL": "0.08", "reason": "Misread"}
    shown = client.post(address, typed)
    assert "Tried 0.08" in shown.text

    confirmed = typed | {"confirmed": shown.context["seal"]}
    assert "Tried 0.8" in client.post(address, confirmed | {"figures.tolerance_mL": "0.8"}).text
    assert Certificate.objects.count() == 1
    assert "What was corrected" in client.post(address, confirmed, follow=True).text
    assert client.get(address).status_code == 409


def test_an_item_is_edited_retired_and_reinstated(client, analyst):
    address = register_item(analyst).item.get_absolute_url()
    client.post(f"{address}edit/", {"code": "F-2", "name": "<b>Flask</b>"})
    page = client.post(f"{address}retire/", {"day": "2025-07-01", "reason": "Chipped"}, follow=True)
    for text in "F-2", "&lt;b&gt;Flask", "up to 2025-07-01", "Chipped":
        assert text in page.text
    client.post(f"{address}reinstate/", {"reason": "The wrong flask"})
    assert Item.objects.get().status == "in_use"


def test_an_item_whose_certificate_is_withdrawn_says_what_to_do(client, analyst):
    certificate = register_item(analyst)
    client.post(f"{certificate.get_absolute_url()}withdraw/", {"reason": "Recalled"})
    assert "no certificate in force" in client.get(certificate.item.get_absolute_url()).text


def test_expiry_counts_only_items_in_use_that_have_no_successor(client, analyst):
    days = {"soon": 30, "past": -1, "later": 31, "renewed": 5, "retired": 5}
    made = {code: ending_in(analyst, code, left) for code, left in days.items()}
    today = timezone.localdate()
    services.retire_item(user=analyst, item=made["retired"].item, reason="Broken")
    services.add_certificate(
        user=analyst, item=made["renewed"].item, issuer="I", valid_from=today, figures=FLASK
    )
    assert expiring(today) == [made["past"], made["soon"]]
    rows = client.get("/register/", {"certificate": "due", "sort": "-expires"}).context["rows"]
    assert [standing.text for _, standing in rows] == ["expires in 30 days", "expired"]


def test_the_lists_queries_do_not_grow_with_its_rows(client, analyst):
    def queries_with(*codes):
        for code in codes:
            register_item(analyst, code=code)
        with CaptureQueriesContext(connection) as queries:
            assert code in client.get("/register/").text
        return len(queries)

    assert queries_with("F-1") >= queries_with("F-2", "F-3", "F-4")


def test_an_items_page_leads_to_mending_its_certificate(analyst, client):
    certificate = register_item(analyst)
    client.force_login(analyst)
    page, pk = client.get(certificate.item.get_absolute_url()).text, certificate.pk
    for action in ("edit", "withdraw"):
        assert reverse(f"instruments:{action}_certificate", args=[pk]) in page
