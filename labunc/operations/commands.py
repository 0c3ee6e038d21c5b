"""The commands that use the database, one function to each. labunc.cli has their arguments."""

import getpass
import signal
import sys
import threading
from argparse import Namespace
from contextlib import suppress
from pathlib import Path

from django.conf import settings
from django.db import DatabaseError
from django.utils import timezone

from labunc.accounts import verification
from labunc.accounts.key_format import read_fingerprint
from labunc.accounts.models import User
from labunc.accounts.services import demo, people, tokens
from labunc.accounts.services import second_factor as second_factors
from labunc.accounts.services.signing_key import key_fingerprint
from labunc.accounts.services.verification import note_verdict
from labunc.errors import Invalid
from labunc.jobs.worker import work
from labunc.operations import backups, schedule, schema, server, tested_backups


def serve(arguments: Namespace) -> None:
    server.serve(arguments.host, arguments.port, with_worker=not arguments.no_worker)


def worker(arguments: Namespace) -> None:
    schema.require_current()
    stop = threading.Event()
    for ending in (signal.SIGINT, signal.SIGTERM):
        signal.signal(ending, lambda *_: stop.set())
    print("Waiting for work. Ctrl+C stops, once the job in hand is finished.")
    schedule.start(stop)
    work(stop)


def token(arguments: Namespace) -> None:
    if settings.DEMO:
        schema.migrate()
        demo.load_once()
    user = _find_user(arguments.user)
    key = tokens.create_token(user=user, name=arguments.name, reason="Made by `labunc token`.")
    print(f"A token for {user.username}. It cannot be shown again.", file=sys.stderr)
    print(key)


def password(arguments: Namespace) -> None:
    person = _find_user(arguments.user)
    if sys.stdin.isatty():
        new = getpass.getpass("New password: ")
        if new != getpass.getpass("The same again: "):
            raise Invalid("The two passwords differ. Nothing was changed.")
    else:
        new = sys.stdin.readline().rstrip("\r\n")
    people.reset_password(user=None, person=person, password=new)
    print(f"{person.username} can log in with the new password.")
    if person.has_second_factor:
        print(f"If their second factor is lost too: labunc second-factor {person.username}")


def second_factor(arguments: Namespace) -> None:
    person = _find_user(arguments.user)
    second_factors.reset(user=None, person=person, reason="Reset by `labunc second-factor`.")
    print(f"{person.username} can log in by password, and set up a new second factor.")


def verify(arguments: Namespace) -> int:
    schema.require_current()
    expected = None if arguments.fingerprint is None else read_fingerprint(arguments.fingerprint)
    started = timezone.now()
    verdict, fingerprint = verification.verify(arguments.anchor.strip()), key_fingerprint()
    if not (arguments.anchor and verdict.problems):  # a mistyped anchor should raise no alarm
        with suppress(DatabaseError):  # a full or read-only database can still be checked
            note_verdict(verdict, started)
    print(*verdict.summary, sep="\n")
    print(f"Fingerprint of the key that signs audit packs: {fingerprint or 'there is none yet'}")
    problems = verdict.first_problems
    if expected and expected != fingerprint:
        problems.append(f"This laboratory's key is not the expected one, {expected}.")
    if problems:
        print(*problems, sep="\n", file=sys.stderr)
        return 1
    if verdict.anchor:
        print(f"Anchor, to keep away from this server for a later --anchor:\n{verdict.anchor}")
    return 0


def backup(arguments: Namespace) -> None:
    schema.require_data()
    rows = backups.write(arguments.file)
    print(f"Wrote {rows} rows to {arguments.file}.")


def restore(arguments: Namespace) -> int:
    if arguments.check:
        return _check_backup(arguments.file)
    with backups.opened(arguments.file) as backup:
        if backups.has_records():
            if not arguments.overwrite:
                raise Invalid(
                    "This laboratory already has records, and nothing was changed. To replace them "
                    "with the backup's, add --overwrite; to test the backup only, add --check."
                )
            print(f"Backed up the present records to {backups.write_safety_copy('restore')}.")
        with schema.upgraded(backup) as current:
            schema.migrate()
            rows = backups.restore(current, source=arguments.file.name)
    print(f"Restored {rows} rows. `labunc verify` checks them.")
    return 0


def _check_backup(file: Path) -> int:
    verdict = tested_backups.check(file)
    print(*verdict.summary, sep="\n")
    if verdict.problems:
        print(*verdict.first_problems, sep="\n", file=sys.stderr)
        return 1
    print(f"{file} restores and verifies. Nothing was changed. Its anchor:\n{verdict.anchor}")
    return 0


def _find_user(name: str) -> User:
    schema.require_current()
    active = User.objects.filter(is_active=True)
    if user := User.objects.named(name).filter(is_active=True).first():
        return user
    known = ", ".join(active.values_list("username", flat=True)[:20])
    advice = f"There are: {known}." if known else "`labunc serve` leads to the first account."
    raise Invalid(f'There is no active user "{name}". {advice}')
