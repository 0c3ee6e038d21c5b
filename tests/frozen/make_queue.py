"""`python -m tests.frozen.make_queue` keeps an SQLite laboratory with one job of each kind queued.

Backups hold no jobs, so this is the database file itself. Its data are simulated.
"""

import gzip
import os
import sys
import tempfile
from pathlib import Path

import django

from labunc import __version__

NAME = "queued-jobs.sqlite3.gz"
EXPORT = b"""Sample,Type,Analyte,Nominal,Unit,Signal
S10,standard,Al,10,ug/L,101.2
S20,standard,Al,20,ug/L,199.1
S40,standard,Al,40,ug/L,401.5
S60,standard,Al,60,ug/L,598.8
Imported,sample,Al,,ug/L,300
"""


def make(target, home):
    from django.db import connection

    from budgets.exports.services import jobs
    from budgets.importing.services import imports
    from budgets.runs.services.runs import create_run
    from budgets.runs.services.simulation import start_run_simulation
    from labunc.accounts import audit
    from labunc.accounts.models import User
    from labunc.accounts.views.trail import start_verification
    from labunc.operations import schema
    from tests.budgets import DAY, make_run

    schema.migrate()
    user = audit.save(user=None, record=User(username="analyst", role="analyst"), action="created")
    run = make_run(user)
    empty = create_run(user=user, version=run.version, code="R-2", date=DAY)
    upload = imports.upload_file(user=user, run=empty, name="simulated.csv", content=EXPORT)
    seen = imports.preview(user=user, upload=upload)

    imports.start_import(user=user, seen=seen, edition=empty.edition, confirmed=True)
    start_run_simulation(user=user, run=run)
    jobs.start_run_report(user=user, run=run)
    jobs.start_run_pack(user=user, run=run)
    jobs.start_method_pack(user=user, method=run.version.method)
    start_verification(user)

    connection.cursor().execute("VACUUM INTO %s", [f"{home}/copy"])
    target.write_bytes(gzip.compress(Path(home, "copy").read_bytes(), mtime=0))


if __name__ == "__main__":
    target = Path(__file__).parent / __version__ / NAME
    if target.exists():
        sys.exit(f"{target} exists, and stays as it is. Raise the version first.")
    with tempfile.TemporaryDirectory() as home:
        os.environ.pop("DATABASE_URL", None)
        os.environ.update(LABUNC_HOME=home, DJANGO_SETTINGS_MODULE="labunc.settings")
        django.setup()
        make(target, home)
