"""The `labunc` command. Django is started only for the commands that need a database."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from labunc import __version__
from labunc.console import set_up_streams
from labunc.errors import Refusal

# These read their own arguments. They are named, not imported: each loads only what it needs.
WITHOUT_DATABASE = {
    "evaluate": "labunc.metrology.command",
    "read-run": "budgets.importers.command",
    "work-up": "budgets.importing.work_up.command",
}
PACK_CHECK = "budgets.exports.pack.command"
ACCESS_ADVICE = " Give the user that runs labunc access to it, and to its folder."

EPILOG = """\
`labunc COMMAND --help` tells more. Django's own commands, such as `check --deploy`, work too.

Data live in LABUNC_HOME (by default your user's data folder), and the demo's in a folder of its
own below it. DATABASE_URL selects PostgreSQL. To look around first: labunc serve --demo"""


def build_parser() -> tuple[argparse.ArgumentParser, list[str]]:
    parser = argparse.ArgumentParser(
        prog="labunc",
        description="Uncertainty budgets for every result, from the laboratory's records.",
        epilog=EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"labunc {__version__}")
    commands = parser.add_subparsers(dest="command", title="commands", metavar="COMMAND")

    def add(name: str, purpose: str) -> argparse.ArgumentParser:
        command = commands.add_parser(name, help=purpose, description=f"labunc {name}: {purpose}.")
        command.add_argument("--demo", action="store_true", help="use the demo's data")
        return command

    serve = add("serve", "bring the database up to date, and serve the pages and the API")
    serve.add_argument("--host", default="127.0.0.1", help="default: 127.0.0.1, this machine only")
    serve.add_argument("--port", type=_port, default=8000, help="default: 8000")
    serve.add_argument(
        "--no-worker", action="store_true", help="leave long work to `labunc worker` processes"
    )
    commands.add_parser("evaluate", help="print the budget of a document; needs no database")
    commands.add_parser("read-run", help="show what is understood of an instrument's export")
    commands.add_parser(
        "work-up", help="give an export's results and judge its batch; stores nothing"
    )

    verify = add("verify", "check an audit pack, or else the audit trail and the stored budgets")
    verify.add_argument("pack", nargs="?", metavar="PACK.zip", help="needs no database")
    verify.add_argument("--anchor", default="", help="as printed earlier; the trail must hold it")
    verify.add_argument("--fingerprint", help="of the laboratory's key; no other key will pass")

    backup = add("backup", "write all records and attachments to a file, also while serving")
    backup.add_argument("file", type=Path, metavar="FILE")
    restore = add("restore", "load a backup, into SQLite or PostgreSQL")
    restore.add_argument("file", type=Path, metavar="FILE")
    how = restore.add_mutually_exclusive_group()
    how.add_argument(
        "--overwrite", action="store_true", help="replace existing data, after backing them up"
    )
    how.add_argument(
        "--check", action="store_true", help="only restore into a scratch database, and verify that"
    )

    token = add("token", "print a new API token for a user")
    token.add_argument("user", metavar="USER")
    token.add_argument("--name", default="Command line", help="what the token is for")
    password = add("password", "set a forgotten password, and lift that user's lock-out")
    password.add_argument("user", metavar="USER")
    second_factor = add("second-factor", "remove a user's lost second factor")
    second_factor.add_argument("user", metavar="USER")
    add("worker", "do long work, backups and mail; `serve` already runs one worker")
    return parser, list(commands.choices)


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f'"{text}" is not a port: give a number up to 65535')
    return int(text)


def main(argv: Sequence[str] | None = None) -> int:
    set_up_streams()
    try:
        return _dispatch(list(sys.argv[1:] if argv is None else argv))
    except Refusal as error:
        print(error, file=sys.stderr)
    except BrokenPipeError:  # as in `labunc … | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        advice = ACCESS_ADVICE * isinstance(error, PermissionError)
        print(f"{error.filename or 'labunc'}: {error.strerror or error}.{advice}", file=sys.stderr)
    except KeyboardInterrupt:
        return 130
    return 1


def _dispatch(argv: list[str]) -> int:
    name = argv[0] if argv else "help"
    if name in WITHOUT_DATABASE:
        return import_module(WITHOUT_DATABASE[name]).main(argv[1:]) or 0
    parser, own_commands = build_parser()
    if name == "help":
        return _dispatch([*argv[1:2], "--help"])
    if name not in own_commands and not name.startswith("-"):
        from labunc.operations.startup import run_django_command

        return run_django_command(argv, own_commands)
    arguments = parser.parse_args(argv)
    if arguments.command is None:
        parser.error("name a command")
    if arguments.command == "verify" and arguments.pack:
        if arguments.anchor:
            print("--anchor is not checked in a pack: use --fingerprint.", file=sys.stderr)
        return import_module(PACK_CHECK).main([arguments.pack], arguments.fingerprint) or 0

    from labunc.operations.startup import run_own_command

    return run_own_command(arguments)
