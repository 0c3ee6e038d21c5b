import pytest
from django.test import Client

from budgets.models import Sample
from tests.api.client import Api, read


@pytest.mark.parametrize(
    ("query", "place"),
    [
        ("smaple=A", "smaple"),
        ("sample=", "sample"),
        ("sample=A&sample=B", "sample"),
        ("state=done", "state"),
        ("outdated=maybe", "outdated"),
        ("since=2025-13-01", "since"),
        ("limit=1001", "limit"),
        ("cursor=x", "cursor"),
        (f"cursor={10**30}", "cursor"),
        (f"method_id={10**30}", "method_id"),
    ],
)
def test_a_filter_that_cannot_be_read_never_gives_every_result(api, query, place):
    assert list(read(api.client.get(f"/api/v1/budgets/?{query}"), 400)["problems"]) == [place]


@pytest.mark.parametrize(
    ("body", "said"),
    [
        ('{"code": "A", "colour": "red"}', "not known"),
        ('{"code": "A", "code": "B"}', "twice"),
        ('{"code": "A\\u0000"}', "null character"),
        ('{"code": "\\ud800"}', "half of a character"),
        ('{"\\ud800": 1}', "half of a character"),
        ('{"code": NaN}', "finite"),
        ('{"code": 1' + "0" * 400 + "}", "finite"),
        ('{"code": 1' + "0" * 5000 + "}", "too many digits"),
        ('{"code": ' + "[" * 50 + "]" * 50 + "}", "nested"),
        ("[" * 100_000, "nested"),
        ('["A"]', "object"),
        ('{"code": "A",}', "line 1"),
        ("", "required"),
    ],
    ids=lambda part: part[:24],
)
def test_a_bad_body_is_explained(api, body, said):
    assert said in api.post("samples/", body, 400)["message"]
    assert not Sample.objects.exists()


def test_what_is_too_large_is_refused_before_it_is_read(api):
    assert "5 MB" in api.post("samples/", {"note": "x" * 5_000_000}, 400)["message"]
    refusal = api.post("evaluate/calibration/", {"x": ["bad"] * 200_000, "y": []}, 400)
    assert list(refusal["problems"]) == ["x"]


def test_every_kind_of_refusal_has_the_one_shape(api, auditor):
    assert "Token KEY" in read(Client().get("/api/v1/budgets/"), 401)["message"]
    read(Client(headers={"Authorization": "Token wrong"}).get("/api/v1/budgets/"), 401)
    assert "Auditor" in Api(auditor).post("samples/", {"code": "A"}, 403)["message"]
    for route in ("budgets/1/", f"budgets/{10**30}/report.pdf", "nothing/"):
        api.get(route, 404)
    api.delete("budgets/1/", 405)
    api.get("budgets/", 400, sample="\x00")
    api.upload("samples/", "sample.json", b"{}", 415)
    api.upload("evaluate/", "budget.json", b"{}", 415)
    api.post("attachments/", {"file": "text"}, 415)


def test_a_browser_login_needs_its_csrf_token_and_its_own_password(analyst, make_user):
    client = Client(enforce_csrf_checks=True)
    client.force_login(analyst)
    sent = {"path": "/api/v1/samples/", "data": {"code": "A"}, "content_type": "application/json"}
    read(client.post(**sent), 403)
    client.get("/api/v1/docs/")
    read(client.post(**sent, headers={"X-CSRFToken": client.cookies["csrftoken"].value}), 201)

    client.force_login(make_user("new", must_change_password=True))
    read(client.get("/api/v1/budgets/"), 403)
