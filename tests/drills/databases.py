"""The two databases as a drill sees them: from outside labunc, in plain SQL."""

import os
import shutil
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path
from urllib.parse import quote

import psycopg


class SQLite:
    name = "SQLite"
    url = ""

    def __init__(self, folder):
        self.file = folder / "labunc.sqlite3"

    def rows(self, query):
        with closing(sqlite3.connect(self.file, timeout=60)) as connection:
            return connection.execute(query).fetchall()

    def settle(self):
        self.rows("PRAGMA wal_checkpoint(TRUNCATE)")

    def uncommitted(self):
        """Evidence of a transaction that has written and not ended, or "". Call `settle` first."""
        log = Path(f"{self.file}-wal")
        size = log.stat().st_size if log.exists() else 0
        if size < 2**20 or not self.is_locked():
            return ""
        return f"the write lock was held, with {size / 1e6:.1f} MB in the log"

    def is_locked(self):
        with closing(sqlite3.connect(self.file, timeout=0)) as connection:
            try:
                connection.execute("BEGIN IMMEDIATE")
            except sqlite3.OperationalError:
                return True
        return False

    def stop(self):
        """There is no process to stop."""


class PostgreSQL:
    """A server of the drill's own, on a socket in its folder, with the default durability."""

    name = "PostgreSQL"

    def __init__(self, folder):
        self.folder = folder / "postgresql"
        self.folder.mkdir()
        self.owner = "postgres" if os.getuid() == 0 else None  # it refuses to run as root
        if self.owner:
            shutil.chown(self.folder, self.owner)
        self.url = f"postgres://labunc@{quote(str(self.folder), safe='')}/postgres"
        self._run("initdb", "-U", "labunc", "-A", "trust", "-E", "UTF8", "--locale", "C.UTF-8")
        self.start()

    def _run(self, program, *arguments, check=True):
        installed = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{program}"))
        command = [installed[-1] if installed else program, "-D", "data", *arguments]
        options = {"cwd": self.folder, "user": self.owner, "stdout": subprocess.DEVNULL}
        return subprocess.run(command, check=check, timeout=120, **options).returncode

    def start(self):
        self._run("pg_ctl", "start", "-l", "log", "-o", f"-c listen_addresses='' -k {self.folder}")

    def is_running(self):
        return self._run("pg_ctl", "status", check=False) == 0

    def stop(self):
        """With no checkpoint, as in a crash."""
        if self.is_running():
            self._run("pg_ctl", "stop", "-m", "immediate")

    def rows(self, query):
        with psycopg.connect(self.url) as connection:
            return connection.execute(query).fetchall()

    def settle(self):
        """Its locks tell enough."""

    def uncommitted(self):
        found = self.rows(
            "SELECT backend_xid FROM pg_stat_activity JOIN pg_locks USING (pid) "
            "WHERE relation = 'budgets_budget'::regclass AND mode = 'RowExclusiveLock' "
            "AND backend_xid IS NOT NULL"
        )
        return "an open transaction had written to the budgets' table" if found else ""

    def is_locked(self):
        key = int.from_bytes(b"labunc")
        return not self.rows(f"SELECT pg_try_advisory_xact_lock({key})")[0][0]
