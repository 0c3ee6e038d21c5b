"""One scratch installation, and the processes that a drill starts in it."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

from tests.drills.visitor import Visitor

ROOT = Path(__file__).parents[2]
RECORDS = (
    *("accounts_auditevent", "accounts_attachment", "budgets_sample", "budgets_solution"),
    *("budgets_determination", "budgets_budget", "budgets_runimport", "budgets_upload"),
)


def wait_for(condition, what, seconds=120, pause=0.1):
    end = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < end, f"waited {seconds} s for {what}"
        time.sleep(pause)
    return found


class Site:
    def __init__(self, folder, logs, database, port):
        self.folder, self.logs, self.database, self.port = folder, logs, database, port
        self.processes = []
        (folder / "temporary").mkdir()
        others = {key: value for key, value in os.environ.items() if not key.startswith("LABUNC_")}
        self.environment = others | {
            "DJANGO_SETTINGS_MODULE": "labunc.settings",
            "LABUNC_HOME": str(folder),
            "DATABASE_URL": database.url,
            "TMPDIR": str(folder / "temporary"),
        }

    def _open(self, arguments, output):
        command = [sys.executable, "-m", "labunc", *map(str, arguments)]
        options = {"cwd": ROOT, "env": self.environment, "stderr": subprocess.STDOUT, "text": True}
        self.processes.append(subprocess.Popen(command, stdout=output, **options))
        return self.processes[-1]

    def run(self, *arguments, succeeds=True):
        process = self._open(arguments, subprocess.PIPE)
        said, _ = process.communicate(timeout=3600)
        assert (process.returncode == 0) == succeeds, f"labunc {arguments[0]} said: {said}"
        return said

    def start(self, arguments, greeting, seconds=120):
        log = self.last_log = self.logs / f"{len(self.processes)}-{arguments[0]}.log"
        with log.open("w") as output:
            process = self._open(arguments, output)
        wait_for(
            lambda: greeting in log.read_text() or process.poll() is not None, greeting, seconds
        )
        assert process.poll() is None, log.read_text()
        return process

    def serve(self, *options, number=0):
        return self.start(["serve", "--port", self.port + number, *options], "labunc is at")

    def work(self):
        return self.start(["worker"], "Waiting for work")

    def visitor(self, name, server=0):
        return Visitor(f"http://127.0.0.1:{self.port + server}", name)

    def one(self, query):
        return self.database.rows(query)[0][0]

    def empty_runs(self):
        query = "SELECT id FROM budgets_run WHERE code LIKE 'Drill %' ORDER BY id"
        return [pk for (pk,) in self.database.rows(query)]

    def states(self, run):
        query = f"SELECT state, count(*) FROM budgets_budget WHERE run_id = {run} GROUP BY state"
        return dict(self.database.rows(query))

    def records(self):
        """Any committed change of a record moves one of these counts, at least the events'."""
        return {table: self.one(f"SELECT count(*) FROM {table}") for table in RECORDS}

    def freeze_in_transaction(self, process, before):
        """Stop the process while it has written and not committed, and return the evidence."""
        wait_for(self.database.uncommitted, "the transaction", pause=0.005)
        process.send_signal(signal.SIGSTOP)
        time.sleep(1)  # a COMMIT that was on its way would have arrived
        evidence = self.database.uncommitted()
        assert evidence, "the transaction ended before the process was stopped"
        assert self.records() == before, "others could see a part of the transaction"
        return evidence

    def kill(self, *processes):
        for process in processes:
            process.kill()
        for process in processes:
            process.wait()

    def close(self):
        self.kill(*self.processes)
        self.database.stop()
