import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from budgets.domain.method_file import MAX_FILE_BYTES
from budgets.domain.method_templates import templates
from budgets.methods.services import create_method
from budgets.models import Method
from tests.budgets import METHOD
from tests.budgets.methods import approve, part, send, shown, text_of

NEW = "/methods/new/"


def upload(client, content, name=""):
    return client.post(NEW, {"name": name, "file": SimpleUploadedFile("method.json", content)})


@pytest.mark.parametrize("key", templates())
def test_a_template_starts_a_method_that_survives_its_file(client, key):
    client.post(NEW, {"template": key})
    first = Method.objects.get(name=templates()[key].name).latest_version
    assert client.get(first.get_absolute_url()).status_code == 200

    upload(client, client.get(part(first, "export")).content, name="Copy")

    assert Method.objects.get(name="Copy").latest_version.content == first.content


def test_a_template_can_be_used_twice(client):
    for _ in range(2):
        client.post(NEW, {"template": "blank"})
    assert [method.name for method in Method.objects.all()] == ["New method", "New method (2)"]


def test_a_name_that_is_taken_is_refused_at_its_field(client, version):
    page = client.post(NEW, {"template": "blank", "name": "Metals"})
    assert list(page.context["form"].errors) == ["name"]
    assert shown(page)["name"] == "Metals"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_is_read_as_editors_save_it(client, encoding):
    text = json.dumps({"name": "Métaux", **METHOD}, ensure_ascii=False, indent=1)
    upload(client, text.replace("\n", "\r\n").encode(encoding))
    assert Method.objects.get(name="Métaux").latest_version.definition.unit == "µg/g"


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"{", "not valid JSON"),
        (b"[1]", "not a method file"),
        (b'{"equation": "y = x", "inputs": []}', "Open it in the calculator"),
        (b" " * (MAX_FILE_BYTES + 1), "at most 2 MB"),
        (json.dumps(METHOD | {"symbols": [{"name": "c", "source": "gues"}]}), "symbols.0.source"),
        (json.dumps(METHOD | {"unit": "mL"}), "mL"),
        (json.dumps(METHOD | {"entries": {"m.mass": "\ud800"}}), "cannot be stored"),
        (json.dumps(METHOD | {"equation": METHOD["equation"] + " # \0"}), "cannot be stored"),
    ],
    ids=["broken", "list", "document", "large", "source", "unit", "surrogate", "null"],
)
def test_a_bad_file_is_refused_with_its_cause(client, content, said):
    page = upload(client, content if isinstance(content, bytes) else content.encode(), "Name")
    assert said in " ".join(page.context["form"].errors["file"])
    assert not Method.objects.exists()


def test_the_list_filters_in_a_fixed_number_of_queries(client, analyst, version):
    def listed(query=""):
        with CaptureQueriesContext(connection) as queries:
            rows = client.get(f"/methods/{query}").context["listing"].rows
        return [method.name for method in rows], len(queries)

    listed()
    _, for_one = listed()
    approve(create_method(user=analyst, name="Lead", content=METHOD))
    send(client, f"/methods/{version.method_id}/retire/", {"reason": "Replaced"})

    assert listed() == (["Lead", "Metals"], for_one)
    assert (
        listed("?state=approved")[0] == listed("?retired=0")[0] == listed("?q=lea")[0] == ["Lead"]
    )
    assert listed("?retired=1")[0] == ["Metals"]


def test_renaming_and_retiring(client, version):
    url = version.method.get_absolute_url()
    send(client, f"{url}rename/", {"name": "Trace metals"})
    assert "reason" in send(client, f"{url}retire/").context["form"].errors
    for _ in range(2):
        client.post(f"{url}retire/", {"reason": "Replaced"})
    assert Method.objects.values_list("name", "retired").get() == ("Trace metals", True)

    client.post(f"{url}retire/", {"reason": "Needed after all", "restore": ""})
    assert not Method.objects.get().retired


def test_an_approved_version_leads_to_a_new_one(client, version):
    opened = client.get(part(version, "procedure"))
    approve(version)
    late = send(client, part(version, "procedure"), {"measurand": "Too late"}, opened)
    assert "never changes" in text_of(late)
    assert shown(late)["measurand"] == "Too late"

    offer = client.get(part(version, "equation")).url
    assert "reason" in send(client, offer).context["form"].errors
    editor = send(client, offer, {"reason": "A new flask"}).url

    second = version.method.versions.get(number=2)
    assert (editor, second.reason) == (part(second, "equation"), "A new flask")
