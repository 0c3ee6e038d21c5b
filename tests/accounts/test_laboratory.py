import base64

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from labunc.accounts.models import Laboratory
from labunc.accounts.services.laboratory import update_laboratory
from labunc.errors import Forbidden, Invalid

PIXEL = base64.b64decode(
    "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNkYPhfDwAChwGA60e6kgAAAABJRU5ErkJggg=="
)


def test_the_logo_stays_until_it_is_removed(client, qa):
    client.force_login(qa)
    page = "/accounts/laboratory/"
    client.post(page, {"name": "A", "logo": SimpleUploadedFile("logo.png", PIXEL)})
    client.post(page, {"name": "B"})
    assert (Laboratory.current().name, Laboratory.current().logo.read()) == ("B", PIXEL)
    client.post(page, {"name": "B", "remove_logo": "on"})
    assert Laboratory.current().logo is None


@pytest.mark.parametrize(
    "content", [b"<svg/>", b"%PDF-1.7", PIXEL[:45], PIXEL + bytes(2**20)], ids=len
)
def test_a_logo_is_a_small_picture(qa, content):
    with pytest.raises(Invalid, match="PNG or JPEG"):
        update_laboratory(user=qa, name="A", logo=("logo.png", content))


def test_self_approval_takes_a_qa_manager_and_a_reason(qa, analyst):
    change = {"name": "A", "allow_self_approval": True}
    with pytest.raises(Forbidden):
        update_laboratory(user=analyst, reason="Alone", **change)
    with pytest.raises(Invalid, match="why"):
        update_laboratory(user=qa, **change)
    assert update_laboratory(user=qa, reason="Alone", **change).allow_self_approval
