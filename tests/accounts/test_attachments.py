import pytest

from labunc.accounts.attachments import store
from labunc.errors import Forbidden, Invalid


def test_a_file_comes_back_whole_and_only_after_a_login(client, analyst, auditor):
    file = store(user=analyst, name='C:\\runs\\µ "1"\r\n.csv', content=b"abc")
    assert file.name == 'µ "1".csv'
    assert file.sha256.startswith("ba7816bf8f01cfea")  # of "abc", FIPS 180-2
    assert client.get(file.get_absolute_url()).status_code == 302
    client.force_login(auditor)
    assert client.get(file.get_absolute_url()).content == b"abc"


@pytest.mark.parametrize(
    ("name", "content", "media_type", "disposition"),
    [
        ("scan.pdf", b"%PDF-1.7", "application/pdf", "inline"),
        ("scan.pdf", b"<html><script>", "application/octet-stream", "attachment"),
        ("scan.svg", b"<svg onload=''>", "application/octet-stream", "attachment"),
    ],
)
def test_only_pdfs_and_pictures_open_in_the_browser(
    client, analyst, name, content, media_type, disposition
):
    client.force_login(analyst)
    response = client.get(store(user=analyst, name=name, content=content).get_absolute_url())
    assert response["Content-Type"] == media_type
    assert response["Content-Disposition"].startswith(disposition)
    assert response["X-Content-Type-Options"] == "nosniff"


def test_refusals(analyst, auditor, settings):
    settings.MAX_UPLOAD_BYTES = 2
    with pytest.raises(Forbidden):
        store(user=auditor, name="a", content=b"a")
    for content, word in ((b"", "empty"), (b"abc", "larger")):
        with pytest.raises(Invalid, match=word):
            store(user=analyst, name="a", content=content)
