"""Assets, limits, headers, and what is said when the machine fails."""

import gzip

import pytest
from django.db import OperationalError, connection
from django.templatetags.static import static
from django.test import Client

from labunc.accounts.models import Laboratory
from tests.accounts.test_laboratory import PIXEL


def test_plotly_is_compressed_and_kept_by_the_browser(client):
    response = client.get(static("plotly/plotly.min.js"), headers={"Accept-Encoding": "gzip"})
    assert b"plotly.js" in gzip.decompress(response.content)[:200]
    assert "immutable" in response["Cache-Control"]
    again = client.get("/static/plotly/plotly.min.js", headers={"If-None-Match": response["ETag"]})
    assert (again.status_code, again["Cache-Control"]) == (304, "no-cache")


@pytest.mark.parametrize("name", ["../pyproject.toml", "plotly/", "missing.css", "x" * 300])
def test_only_assets_are_served(client, db, name):
    assert client.get(f"/static/{name}").status_code == 404


def test_only_our_own_scripts_may_run(client, qa):
    policy = client.get("/accounts/login/")["Content-Security-Policy"]
    assert {"default-src 'self'", "script-src 'self'"} <= set(policy.split("; "))


def test_an_upload_past_the_limit_is_refused_unread(client):
    response = client.post("/accounts/laboratory/", CONTENT_LENGTH=str(60 * 2**20))
    assert (response.status_code, "50 MB" in response.text) == (413, True)


def test_a_null_character_in_the_address_is_refused(client):
    assert client.get("/api/v1/budgets/?sample=%00").json()["message"].startswith("The address")


def test_an_unknown_host_name_is_explained(client):
    response = client.get("/", headers={"Host": "other.example.org"})
    assert (response.status_code, "LABUNC_HOSTS" in response.text) == (400, True)


def test_a_lost_database_is_explained(qa):
    client = Client(raise_request_exception=False)
    client.force_login(qa)
    assert client.get("/healthz").status_code == 200

    def gone(*query):
        raise OperationalError("the connection is lost")

    with connection.execute_wrapper(gone):
        page, health = client.get("/accounts/people/"), client.get("/healthz")
    assert (page.status_code, health.status_code) == (503, 503)
    assert "The database does not answer" in page.text


@pytest.mark.skipif(connection.vendor != "sqlite", reason="SQLite can be told that it is full")
@pytest.mark.django_db(transaction=True)
def test_a_full_disk_is_explained_and_stores_nothing(qa, tmp_path):
    client = Client(raise_request_exception=False)
    client.force_login(qa)
    (tmp_path / "logo.png").write_bytes(PIXEL + bytes(900_000))
    with connection.cursor() as cursor, (tmp_path / "logo.png").open("rb") as logo:
        cursor.execute("VACUUM")
        cursor.execute("PRAGMA max_page_count = 1")
        response = client.post("/accounts/laboratory/", {"name": "A", "logo": logo})
    connection.close()
    assert (response.status_code, "disk is full" in response.text) == (507, True)
    assert not Laboratory.objects.exists()
