from datetime import timedelta

from django.utils import timezone

from labunc.accounts.login_history import forget_strangers
from labunc.accounts.models import LoginEvent
from labunc.cli import main
from labunc.operations import backups
from tests import PASSWORD


def log_in(client, name, password=PASSWORD):
    client.post(
        "/accounts/login/", {"username": name, "password": password}, REMOTE_ADDR="127.0.0.9"
    )


def shown_to(client, user):
    client.force_login(user)
    return [event.name for event in client.get("/accounts/logins/").context["listing"].rows]


def test_it_names_who_and_where_and_is_in_backups(client, analyst, caplog, tmp_path):
    log_in(client, "Analyst")
    client.post("/accounts/logout/")
    for _ in range(7):
        log_in(client, "analyst", "a guess")
    assert "Logged in by password user='analyst' address=127.0.0.9" in caplog.text
    assert "Locked out user='analyst' address=127.0.0.9" in caplog.text
    assert "a guess" not in caplog.text
    backups.write(tmp_path / "backup.zip")
    LoginEvent.objects.all().delete()
    assert main(["restore", str(tmp_path / "backup.zip"), "--overwrite"]) == 0
    outcomes = [event.outcome for event in analyst.logins.order_by("pk")]
    assert outcomes == ["password", "logged_out", *["wrong_password"] * 4, "locked_out"]


def test_each_role_sees_its_part_and_strangers_are_forgotten(client, analyst, auditor, qa):
    for name in ("analyst", "qa", "<nobody>"):
        log_in(client, name)
    assert shown_to(client, analyst) == ["analyst"]
    assert shown_to(client, auditor) == ["qa", "analyst"]
    assert shown_to(client, qa) == ["<nobody>", "qa", "analyst"]
    LoginEvent.objects.update(time=timezone.now() - timedelta(days=91))
    forget_strangers()
    assert shown_to(client, qa) == ["qa", "analyst"]
