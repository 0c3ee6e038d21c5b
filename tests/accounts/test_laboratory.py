import base64

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from labunc.accounts.models import Laboratory
from labunc.accounts.services.laboratory import update_laboratory
from labunc.errors import Forbidden, Invalid

PIXEL = base64.b64decode(
    "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNkYPhfDwAChwGA60e6kgAAAABJRU5ErkJggg=="
)


def blank_jpeg(channels):
    """Eight pixels square. With four channels it is CMYK, and it has no colour profile."""

    def segment(marker, *content):
        return bytes([0xFF, marker, 0, len(content) + 2, *content])

    ids, one_code = range(1, channels + 1), (1, *[0] * 16)
    return b"".join(
        [
            b"\xff\xd8",
            segment(0xDB, 0, *[1] * 64),
            segment(0xC0, 8, 0, 8, 0, 8, channels, *(x for n in ids for x in (n, 0x11, 0))),
            segment(0xC4, 0x00, *one_code),
            segment(0xC4, 0x10, *one_code),
            segment(0xDA, channels, *(x for n in ids for x in (n, 0)), 0, 63, 0),
            b"\x00\xff\xd9",
        ]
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


def test_a_logo_that_pdf_a_refuses_is_refused_at_once(qa):
    assert update_laboratory(user=qa, name="A", logo=("rgb.jpg", blank_jpeg(3))).logo
    with pytest.raises(Invalid, match=r"cmyk\.jpg .* CMYK"):
        update_laboratory(user=qa, name="A", logo=("cmyk.jpg", blank_jpeg(4)))


def test_self_approval_takes_a_qa_manager_and_a_reason(qa, analyst):
    change = {"name": "A", "allow_self_approval": True}
    with pytest.raises(Forbidden):
        update_laboratory(user=analyst, reason="Alone", **change)
    with pytest.raises(Invalid, match="why"):
        update_laboratory(user=qa, **change)
    assert update_laboratory(user=qa, reason="Alone", **change).allow_self_approval
