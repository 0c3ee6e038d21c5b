import io
import os
import socket
import subprocess
import sys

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


def test_help_needs_neither_django_nor_a_data_folder(tmp_path):
    result = labunc("--help", home=tmp_path / "home", PYTHONPROFILEIMPORTTIME="1")
    assert "read-run" in result.stdout
    assert "django" not in result.stderr
    assert not (tmp_path / "home").exists()
