import errno
import io
import os
import socket
import subprocess
import sys
from urllib.parse import urlsplit

import pytest
from django.db import connection

from labunc.accounts.services import tokens
from labunc.cli import main
from tests.cases import ROOT


def labunc(*arguments, home, **environment):
    environment = {"PATH": os.environ["PATH"], "LABUNC_HOME": str(home), **environment}
    command = [sys.executable, ROOT / "manage.py", *arguments]
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)


def test_the_token_is_alone_on_the_last_line(analyst, capsys):
    assert main(["token", "Analyst"]) == 0
    assert tokens.find_token(capsys.readouterr().out.splitlines()[-1]).user == analyst


def test_a_forgotten_password_is_set(qa, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO("a pipette of 5 mL\n"))
    assert main(["password", "qa"]) == 0
    qa.refresh_from_db()
    assert qa.check_password("a pipette of 5 mL")


def test_verify_fails_and_names_the_row(analyst, capsys):
    assert main(["verify"]) == 0
    with connection.cursor() as cursor:
        cursor.execute("UPDATE accounts_user SET role = 'qa'")
    assert main(["verify"]) == 1
    assert 'person "analyst"' in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["token", "nobody"], "There are: analyst"),
        (["sevre"], "Did you mean serve?"),
        (["createsuperuser"], "first account"),
        (["serve", "--demo", "--host", "0.0.0.0"], "this machine only"),
        (["restore", "missing.zip"], "no file missing.zip"),
        (["restore", __file__], "not a backup"),
        (["backup", "no/such/folder/backup.zip"], "a folder that exists"),
    ],
)
def test_bad_input_gets_one_message(analyst, capsys, arguments, words):
    assert main(arguments) == 1
    [line] = capsys.readouterr().err.splitlines()
    assert words in line


def test_a_port_in_use_is_explained(db, capsys):
    with socket.create_server(("127.0.0.1", 0)) as other:
        assert main(["serve", "--port", str(other.getsockname()[1])]) == 1
    assert "--port" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("environment", "words"),
    [
        ({}, "no laboratory"),
        ({"DATABASE_URL": "nonsense"}, "DATABASE_URL must look like"),
        ({"DATABASE_URL": "postgres://labunc:secret@{socket}/labunc"}, "PostgreSQL is running"),
        ({"LABUNC_IDLE_MINUTES": "soon"}, "LABUNC_IDLE_MINUTES"),
        ({"LABUNC_TIME_ZONE": "Middle/Earth"}, "LABUNC_TIME_ZONE"),
    ],
)
def test_bad_settings_get_one_message(tmp_path, environment, words):
    no_server = str(tmp_path).replace("/", "%2F")
    environment = {name: text.format(socket=no_server) for name, text in environment.items()}
    result = labunc("verify", home=tmp_path, **environment)
    [line] = result.stderr.splitlines()
    assert (result.returncode, words in line, "secret" in line) == (1, True, False)


def test_deployment_checks_are_clean_behind_a_tls_proxy(tmp_path):
    settings = {"LABUNC_TLS_PROXY": "true", "LABUNC_HOSTS": "lab.example.org"}
    result = labunc("check", "--deploy", "--fail-level", "WARNING", home=tmp_path, **settings)
    assert (result.returncode, result.stderr) == (0, "")
    assert (tmp_path / "secret-key").stat().st_mode & 0o077 == 0


BEHIND_A_PROXY = """
from django.http import HttpResponse
from django.middleware.csrf import CsrfViewMiddleware
from django.middleware.security import SecurityMiddleware
from django.test import RequestFactory
for port in (8443, 9443):
    headers = {"Host": "lab.example.org", "Origin": f"https://lab.example.org:{port}"}
    headers |= {"X-Forwarded-Proto": "https", "Cookie": "csrftoken=" + "a" * 32}
    request = RequestFactory().post("/", {"csrfmiddlewaretoken": "a" * 32}, headers=headers)
    refusal = CsrfViewMiddleware(HttpResponse).process_view(request, HttpResponse, (), {})
    print(port, refusal and "LABUNC_HOSTS" in refusal.text)
print(SecurityMiddleware(HttpResponse)(request)["Strict-Transport-Security"])
"""


def test_a_proxy_may_have_its_own_port_and_a_short_hsts(tmp_path):
    settings = {"LABUNC_TLS_PROXY": "true", "LABUNC_HOSTS": "lab.example.org:8443"}
    settings |= {"LABUNC_HSTS_DAYS": "1", "LABUNC_HSTS_SUBDOMAINS": "false"}
    result = labunc("shell", "-v0", "-c", BEHIND_A_PROXY, home=tmp_path, **settings)
    assert result.stdout.splitlines() == ["8443 None", "9443 True", "max-age=86400"], result.stderr


def test_a_backup_that_may_not_be_read_is_not_called_damaged(db, tmp_path, monkeypatch, capsys):
    file, usual = tmp_path / "good.zip", io.open
    assert main(["backup", str(file)]) == 0

    def as_another_user(path, *arguments, **options):  # no file's mode would stop root
        if str(path) == str(file):
            raise PermissionError(errno.EACCES, "Permission denied", str(path))
        return usual(path, *arguments, **options)

    monkeypatch.setattr(io, "open", as_another_user)
    assert main(["restore", str(file)]) == 1
    assert "good.zip: Permission denied. Give the user" in capsys.readouterr().err


@pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite is always in Unicode")
@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize(
    ("encoding", "command"), [("SQL_ASCII", "serve --port 0"), ("WIN1252", "migrate")]
)
def test_a_database_that_is_not_in_utf_8_is_refused_at_the_start(tmp_path, encoding, command):
    name = f"{connection.settings_dict['NAME']}_{encoding.lower()}"
    url = urlsplit(os.environ["DATABASE_URL"])._replace(path=name).geturl()
    with connection.cursor() as cursor:
        cursor.execute(f"CREATE DATABASE {name} ENCODING {encoding} LOCALE 'C' TEMPLATE template0")
        try:
            result = labunc(*command.split(), home=tmp_path, DATABASE_URL=url)
        finally:
            cursor.execute(f"DROP DATABASE {name} WITH (FORCE)")
    [line] = result.stderr.splitlines()
    assert (result.returncode, encoding in line, "createdb" in line) == (1, True, True)


def test_help_needs_neither_django_nor_a_data_folder(tmp_path):
    result = labunc("--help", home=tmp_path / "home", PYTHONPROFILEIMPORTTIME="1")
    assert "read-run" in result.stdout
    assert "django" not in result.stderr
    assert not (tmp_path / "home").exists()
