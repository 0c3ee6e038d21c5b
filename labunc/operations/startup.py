"""Starts Django for a command, and turns what can go wrong around it into one message."""

import argparse
import difflib
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module

import django
from django.apps import apps
from django.core import management
from django.core.exceptions import ImproperlyConfigured
from django.db import Error, connection

from labunc.environment import is_loopback
from labunc.errors import Invalid, Refusal
from labunc.faults import DISK_FULL, fault_of

# These would change people behind the audit trail's back.
REPLACED = {
    "changepassword": "Use `labunc password USER`.",
    "createsuperuser": "Run `labunc serve`: its first page makes the first account.",
}
ONLY_LOOKS = {"--check", "--plan", "--help", "-h"}


def run_own_command(arguments: argparse.Namespace) -> int:
    if arguments.command == "serve" and not is_loopback(arguments.host):
        if arguments.demo:
            raise Invalid(
                "The demo lets anyone in without a password, so it listens on this machine only. "
                "Leave out --host, or leave out --demo."
            )
        os.environ["LABUNC_HOSTS"] = os.environ.get("LABUNC_HOSTS") or "*"
    os.environ["LABUNC_DEMO"] = str(arguments.demo)
    _start_django()
    commands = import_module("labunc.operations.commands")  # it needs the models
    with _database_errors_explained():
        return getattr(commands, arguments.command.replace("-", "_"))(arguments) or 0


def run_django_command(argv: list[str], own_commands: list[str]) -> int:
    name = argv[0]
    if name in REPLACED:
        raise Invalid(REPLACED[name])
    _start_django()
    if name not in management.get_commands():
        close = difflib.get_close_matches(name, [*own_commands, *management.get_commands()], 1)
        advice = f"Did you mean {close[0]}?" if close else "`labunc --help` lists the commands."
        raise Invalid(f'There is no command "{name}". {advice}')
    with _database_errors_explained(), ExitStack() as around:
        if name == "migrate" and not ONLY_LOOKS & set(argv):
            schema = import_module("labunc.operations.schema")
            around.enter_context(schema.migrating(may_go_back=len(argv) > 1))
        management.execute_from_command_line([sys.argv[0], *argv])
    return 0


def _start_django() -> None:
    if apps.ready:
        return
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "labunc.settings")
    try:
        django.setup()
    except ImproperlyConfigured as error:
        raise Invalid(str(error)) from error


@contextmanager
def _database_errors_explained() -> Iterator[None]:
    try:
        yield
    except Error as error:
        if fault_of(error) is DISK_FULL:
            raise Refusal("The database's disk is full. Free some space and try again.") from error
        cause = str(error).strip().partition("\n")[0]
        advice = "Check DATABASE_URL, and that PostgreSQL is running."
        if connection.vendor == "sqlite":
            advice = "Check that file, or move it away and restore a backup."
        name = connection.settings_dict["NAME"]
        raise Refusal(f"The database {name} cannot be used: {cause}. {advice}") from error
