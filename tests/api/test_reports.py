import hashlib

from budgets.models import Sample
from labunc.accounts.services.laboratory import update_laboratory
from tests import PASSWORD
from tests.budgets.exports import unzipped
from tests.budgets.review import approved_run, certificate_of


def test_a_report_is_issued_amended_and_fetched_again(analyst, qa, api, qa_api):
    update_laboratory(user=qa, name="Trace Laboratory", address="2 Hill Road")
    approved_run(analyst, qa)
    pk = Sample.objects.get(code="A").pk
    assert api.get(f"samples/{pk}/")["customer"] is None
    body = {"sample_ids": [pk], "password": PASSWORD}
    qa_api.post("reports/", body, 409)
    receipt = {"customer": "Customs", "customer_address": "Dock", "description": "Powder"}
    receipt["received_on"] = "2025-05-30"
    assert api.patch(f"samples/{pk}/", receipt).items() >= receipt.items()

    first = qa_api.post("reports/", body, 201)
    second = qa_api.post("reports/", body | {"replaces": first["id"], "reason": "Reprinted."}, 201)
    listed = api.get(f"reports/?certificate_id={certificate_of('RM-1').pk}&sample=A")["results"]
    assert {one["id"]: (one["replaces"], one["replaced_by"]) for one in listed} == {
        first["id"]: (None, second["id"]),
        second["id"]: (first["id"], None),
    }
    pdf = api.get(f"reports/{first['id']}/report.pdf")
    assert hashlib.sha256(pdf).hexdigest() == first["sha256"]
    pack = unzipped(api.get(f"reports/{first['id']}/pack.zip"))
    assert pack[f"issued/{first['number']}.pdf"] == pdf
