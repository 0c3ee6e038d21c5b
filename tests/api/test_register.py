from math import sqrt

import pytest

from instruments.models import Item
from tests.budgets import make_run, result
from tests.budgets.review import approved_run, certificate_of
from tests.cases import ROOT
from tests.instruments import FLASK

ITEM = {"kind": "glassware", "code": "F-1", "name": "Flask"}
CERTIFICATE = {"issuer": "Maker", "valid_from": "2025-01-01", "figures": FLASK}
SPREADSHEET = (ROOT / "tests" / "instruments" / "register.csv").read_bytes()


def test_an_item_with_a_scanned_certificate(api):
    scan = api.upload("attachments/", "scan.pdf", b"%PDF-1.7 scan", 201)
    item = api.post("items/", ITEM | {"certificate": CERTIFICATE | {"scan_id": scan["id"]}}, 201)
    (certificate,) = api.all("certificates/", item="f-1")
    assert api.get(f"attachments/{certificate['scan']['id']}/") == b"%PDF-1.7 scan"
    route = f"certificates/{certificate['id']}/"
    assert api.patch(route, {"number": "C-1"}) == api.get(route) == certificate | {"number": "C-1"}
    (working,) = api.get(f"{route}working/", temperature_half_range=0)
    assert (working["value"], working["u"]) == (50, pytest.approx(0.06 / sqrt(6)))

    api.post("certificates/", CERTIFICATE | {"item_id": item["id"], "valid_from": "2026-01-01"})
    route = f"items/{item['id']}/"
    assert api.patch(route, {"make": "Glassworks"}) == item | {"make": "Glassworks"}
    api.post(f"{route}retire/", {"reason": "Chipped.", "day": "2025-05-01"})
    assert api.all("items/", status="retired")[0]["retired_on"] == "2025-05-01"
    assert api.post(f"{route}reinstate/", {"reason": "Wrong flask."})["status"] == "in_use"


def test_a_bad_certificate_leaves_no_item(api):
    bad = CERTIFICATE | {"figures": FLASK | {"volume_mL": -1}}
    refusal = api.post("items/", ITEM | {"certificate": bad}, 400)
    assert list(refusal["problems"]) == ["certificate.figures.volume_mL"]
    assert not Item.objects.exists()


def test_a_correction_is_previewed_traced_and_reissued(api, analyst, qa):
    run = approved_run(analyst, qa)
    stock, before = certificate_of("RM-1"), result(run)
    route = f"certificates/{stock.pk}/"
    wider = {"figures": {"values": [stock.figures["values"][0] | {"plus_minus": 1}]}}
    api.patch(route, wider, 409)
    moves = api.post(f"{route}impact/", wider)["moves"]
    (promised,) = [move["after"] for move in moves if move["budget_id"] == before.pk]
    assert promised["U"] == pytest.approx(2 * before.U, rel=0.02)
    assert api.all("budgets/", outdated=True) == []

    assert (
        api.post(f"{route}correct/", wider | {"reason": "Mistyped."})["supersedes_id"] == stock.pk
    )
    assert len(api.all("budgets/", certificate_id=stock.pk, outdated=True)) == 4
    assert len(api.get(f"runs/{run.pk}/impact/")["moves"]) == 4
    api.post(f"runs/{run.pk}/amend/", {"reason": "The stock's certificate."})
    assert result(run).statement == promised["statement"]
    assert len(api.all("budgets/", item_id=stock.item_id, scope="all")) == 8


def test_a_withdrawal_is_previewed(api, analyst):
    make_run(analyst)
    route = f"certificates/{certificate_of('F-1').pk}/"
    assert {move["after"] for move in api.post(f"{route}impact/", {"withdraw": True})["moves"]} == {
        None
    }
    assert api.post(f"{route}withdraw/", {"reason": "Forged."})["state"] == "withdrawn"
    assert api.all("budgets/") == []


def test_a_spreadsheet_is_stored_only_when_confirmed(api):
    preview = api.upload("items/import/", "register.csv", SPREADSHEET)
    assert (len(preview["entries"]), api.all("items/")) == (6, [])
    assert api.upload("items/import/", "register.csv", SPREADSHEET, confirmed="true")["stored"]
    assert len(api.all("items/")) == 5
    for certificate in api.all("certificates/"):
        working = api.get(f"certificates/{certificate['id']}/working/")
        assert len(working) == {"RM-1": 2, "ICP-1": 0}.get(certificate["item"], 1)


def test_an_ambiguous_date_is_asked_about(api):
    content = b"\n".join(SPREADSHEET.splitlines()[:2]).replace(
        b"2025-01-13,2027-01-13", b"01/02/2025,"
    )
    asked = api.upload("items/import/", "register.csv", content, 400)["ambiguity"]
    assert {choice["value"] for choice in asked["choices"]} == {"day-first", "month-first"}
    read = api.upload("items/import/", "register.csv", content, **{asked["key"]: "day-first"})
    assert read["entries"][0]["valid_from"] == "2025-02-01"
