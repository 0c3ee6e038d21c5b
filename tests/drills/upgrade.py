"""A large laboratory of 1.0.0 is upgraded, and the upgrade is killed halfway."""

import subprocess
import sys

from tests import released
from tests.drills.site import wait_for

RUNS = 20  # of 5,000 budgets; every other one is approved
FILL = f"""
import django; django.setup()
from labunc.accounts import audit
from tests.benchmarks.laboratory import ELEMENTS, Laboratory
from tests.budgets.review import approve, submit_budgets
laboratory = Laboratory.founded()
for user in (laboratory.analyst, laboratory.qa):  # it makes them past the audit trail
    audit.log(user=None, action="created", record=user, after=audit.snapshot(user))
version = laboratory.method(ELEMENTS)
for number in range({RUNS}):
    run = laboratory.measure(version, f"R{{number}}", 200)
    if number % 2:
        submit_budgets(user=laboratory.analyst, run=run)
        approve(laboratory.qa, run)
"""
CHECKED = "SELECT count(*) FROM budgets_runassessment"
SIGNED = "SELECT id, digest, document FROM budgets_budget WHERE state = 'approved' ORDER BY id"


def killed_upgrade(site):
    tree = site.logs / "1.0.0"
    environment = site.environment | released.unpack(tree)
    subprocess.run([sys.executable, "-c", FILL], cwd=tree, env=environment, check=True)
    count, signed = site.one("SELECT count(*) FROM budgets_budget"), site.database.rows(SIGNED)
    yield f"1.0.0 stored {count:,} budgets, {len(signed):,} of them approved."

    server = site.start(["serve", "--port", site.port], f"Checked 1 of {RUNS}", seconds=3600)
    wait_for(lambda: site.one(CHECKED) >= RUNS // 2, "half of the runs", seconds=3600, pause=0.5)
    site.kill(server)
    done = site.one(CHECKED)
    assert RUNS // 2 <= done < RUNS
    yield f"Killed with {done} of {RUNS} runs checked."

    site.start(["serve", "--port", site.port], "labunc is at", seconds=3600)
    said = site.last_log.read_text()
    assert f"Checked {RUNS - done} of {RUNS - done}" in said, said
    assert site.one("SELECT count(*) FROM budgets_budget") == count
    assert site.one(CHECKED) == RUNS
    assert site.database.rows(SIGNED) == signed
    yield f"The next start checked the other {RUNS - done}. Approved documents keep their bytes."
