import pytest
from django.urls import reverse

from instruments import services
from tests.instruments import register_item


def sent_by(page, **typed):
    """What a browser would send of the page's form."""
    shown = {field.name: field.value() for field in page.context["form"]}
    assert 'name="edition"' in page.text
    return {name: value for name, value in shown.items() if value not in (None, False)} | typed


@pytest.mark.parametrize(("kind", "field"), [("item", "name"), ("certificate", "issuer")])
def test_the_second_is_told_and_keeps_their_typing(client, analyst, qa, kind, field):
    certificate = register_item(analyst)
    record = certificate.item if kind == "item" else certificate
    address = reverse(f"instruments:edit_{kind}", args=[record.pk])
    client.force_login(analyst)
    opened = client.get(address)
    getattr(services, f"update_{kind}")(user=qa, **{kind: record, field: "Theirs"})

    told = client.post(address, sent_by(opened, **{field: "Mine"}))
    assert "qa saved" in told.text
    assert 'value="Mine"' in told.text
    assert "Theirs" in told.text
    record.refresh_from_db()
    assert getattr(record, field) == "Theirs"

    assert client.post(address, sent_by(told)).status_code == 302
    record.refresh_from_db()
    assert getattr(record, field) == "Mine"
