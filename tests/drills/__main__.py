"""python -m tests.drills [NAME ...] [--database sqlite|postgresql] [--port N]"""

import argparse
import signal
import subprocess
import sys
import tempfile
import time
import traceback
from contextlib import ExitStack, closing
from pathlib import Path

from tests.drills import crowd, kills, limits, outages, upgrade, waiting
from tests.drills.databases import PostgreSQL, SQLite
from tests.drills.site import Site

DRILLS = {
    "import": kills.killed_import,
    "approval": kills.killed_approval,
    "worker": kills.killed_worker,
    "restart": outages.restarted_database,
    "disk": outages.full_disk,
    "crowd": crowd.twenty_people,
    "waiting": waiting.readers_and_waiting_writers,
    "limits": limits.limits,
    "upgrade": upgrade.killed_upgrade,
}
DATABASES = {"sqlite": SQLite, "postgresql": PostgreSQL}


def furnished(scratch, port):
    """A backup to start each drill from. So each on PostgreSQL is also a move from SQLite."""
    folder = scratch / "furnished"
    folder.mkdir()
    site = Site(folder, folder, SQLite(folder), port)
    site.run("migrate")
    site.run("shell", "-c", "from tests.drills.furnishing import furnish; furnish()")
    site.run("backup", scratch / "start.zip")
    return scratch / "start.zip"


def drill(name, kind, backup, port):
    """Say what happens, and return whether all went as it should."""
    print(f"\n{name}, on {kind.name}")
    start = time.monotonic()
    with ExitStack() as stack:
        logs = Path(stack.enter_context(tempfile.TemporaryDirectory(dir=backup.parent)))
        logs.chmod(0o755)  # PostgreSQL may run as another user
        folder = logs / "data"
        folder.mkdir()
        if name == "disk":
            mount = ["mount", "-t", "tmpfs", "-o", "size=250m,mode=755", "tmpfs", folder]
            if subprocess.run(mount, check=False).returncode:
                print("  NOT RUN: it needs the right to mount a small file system")
                return False
            stack.callback(subprocess.run, ["umount", "--lazy", folder], check=True)
        site = stack.enter_context(closing(Site(folder, logs, kind(folder), port)))
        try:
            if name != "upgrade":
                site.run("restore", backup)
            for line in DRILLS[name](site):
                print(f"  {line}")
            site.run("verify")
        except Exception:
            traceback.print_exc(file=sys.stdout)
            for log in sorted(logs.glob("*.log")):
                print(f"The end of {log.name}:\n{log.read_text()[-1500:]}")
            print("  FAILED")
            return False
    print(f"  verify passed ({time.monotonic() - start:.0f} s)")
    return True


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.drills")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(DRILLS)}")
    parser.add_argument("--database", choices=DATABASES, help="default: both")
    parser.add_argument("--port", type=int, default=8620, help="it takes the next one too")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(DRILLS):
        parser.error(f"there is no drill {min(unknown)}")
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # so that servers and mounts are cleared
    sys.stdout.reconfigure(line_buffering=True)
    with tempfile.TemporaryDirectory(prefix="labunc-drills.") as folder:
        Path(folder).chmod(0o755)
        backup = furnished(Path(folder), arguments.port)
        passed = [
            drill(name, kind, backup, arguments.port)
            for name in arguments.names or DRILLS
            for key, kind in DATABASES.items()
            if arguments.database in (None, key)
        ]
    print(f"\n{sum(passed)} of {len(passed)} passed.")
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
