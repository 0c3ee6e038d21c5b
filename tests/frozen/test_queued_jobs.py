"""Jobs that a release queued still run after the upgrade."""

import gzip
import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from tests.frozen.make_queue import NAME

UPGRADE_AND_WORK = """
import threading, time, django
django.setup()
from labunc.jobs.models import UNFINISHED, Job
from labunc.jobs.worker import work
from labunc.operations import schema

schema.migrate()
stop = threading.Event()
threading.Thread(target=work, args=[stop], daemon=True).start()
while Job.objects.filter(state__in=UNFINISHED).exists():
    time.sleep(0.1)
stop.set()
"""


def rows(database, query):
    with closing(sqlite3.connect(database)) as connection:
        return connection.execute(query).fetchall()


@pytest.mark.parametrize(
    "frozen", sorted(Path(__file__).parent.glob(f"*/{NAME}")), ids=lambda path: path.parent.name
)
def test_its_queued_jobs_run(frozen, tmp_path):
    database = tmp_path / "labunc.sqlite3"
    database.write_bytes(gzip.decompress(frozen.read_bytes()))
    assert rows(database, "SELECT state FROM jobs_job") == [("waiting",)] * 6

    settings = {"LABUNC_HOME": str(tmp_path), "DJANGO_SETTINGS_MODULE": "labunc.settings"}
    environment = os.environ | settings | {"DATABASE_URL": ""}
    command = [sys.executable, "-c", UPGRADE_AND_WORK]
    subprocess.run(command, env=environment, cwd=Path(__file__).parents[2], check=True, timeout=300)

    assert rows(database, "SELECT title, message FROM jobs_job WHERE state != 'done'") == []
    files = rows(database, "SELECT file_name FROM jobs_job WHERE length(file) ORDER BY id")
    assert [Path(name).suffix for (name,) in files] == [".csv", ".pdf", ".zip", ".zip"]
    assert ("Imported",) in rows(database, "SELECT code FROM budgets_sample")
