import pytest
from django.core.exceptions import ImproperlyConfigured

from labunc import environment

GOOD = {
    "OIDC_ISSUER": "https://login.example.org/",
    "OIDC_CLIENT_ID": "labunc",
    "OIDC_CLIENT_SECRET": "$secret",
    "OIDC_QA_GROUPS": "Lab QA",
    "MAIL_URL": "smtp+tls://lab%40example.org:secret%2F@mail.example.org",
    "MAIL_FROM": "Laboratory <labunc@example.org>",
    "URL": "https://labunc.example.org/",
    "BACKUP_AT": "2:00, 13:30",
}


def read(monkeypatch, **changes):
    for name, value in (GOOD | changes).items():
        monkeypatch.setenv(f"LABUNC_{name}", value)
    environment.writable_file("LABUNC_LOG_FILE")
    return (
        environment.sign_on(),
        environment.mail(),
        environment.times_of_day("LABUNC_BACKUP_AT", ""),
    )


def test_good_settings_are_read_and_their_secrets_not_shown(monkeypatch):
    sign_on, mail, times = read(monkeypatch)
    assert (sign_on.issuer, sign_on.client_secret) == ("https://login.example.org", "$secret")
    wanted = {"username": "lab@example.org", "password": "secret/", "port": 587, "use_tls": True}
    assert wanted.items() <= mail.server.items()
    assert list(map(str, times)) == ["02:00:00", "13:30:00"]
    assert "secret" not in repr((sign_on, mail))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("OIDC_ISSUER", "http://login.example.org"),
        ("OIDC_ISSUER", "login.example.org"),
        ("OIDC_CLIENT_SECRET", ""),
        ("OIDC_QA_GROUPS", " , "),
        ("MAIL_URL", "smtp://lab:secret@mail.example.org"),
        ("MAIL_URL", "smtps://lab:secret/@mail.example.org"),
        ("MAIL_FROM", "labunc"),
        ("URL", ""),
        ("BACKUP_AT", "24:00"),
        ("LOG_FILE", f"{__file__}/labunc.log"),
    ],
)
def test_a_bad_setting_is_named(monkeypatch, name, value):
    with pytest.raises(ImproperlyConfigured, match=f"LABUNC_{name}") as refusal:
        read(monkeypatch, **{name: value})
    assert "secret" not in str(refusal.value)
