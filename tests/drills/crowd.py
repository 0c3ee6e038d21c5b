"""People who read and write without a pause, and keep note of what was acknowledged."""

import itertools
import json
import random
import statistics
import threading
import time
from collections import Counter, deque
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from http.client import HTTPException

from tests.drills.databases import PostgreSQL
from tests.drills.furnishing import ANALYSTS, ANALYTES, AUDITORS, MANAGERS
from tests.drills.visitor import Unexpected, expect

SECONDS = 60
SAMPLES = 4
STATES = ("draft", "submitted", "approved")
PAGES = (
    *("/", "/runs/", "/samples/", "/budgets/", "/review/", "/register/", "/accounts/audit/"),
    *("/budgets/{budget}/", "/budgets/{budget}/report.pdf", "/runs/{run}/results/"),
    *("/api/v1/budgets/?analyte=Al", "/api/v1/budgets/{budget}/document/"),
)
DOCUMENT = {"equation": "y = 2 * x", "inputs": [{"name": "x", "readings": [1, 2, 3, 4]}]}


class Crowd:
    def __init__(self, site, names, servers=1):
        self.site = site
        self.people = [site.visitor(name, n % servers) for n, name in enumerate(names)]
        self.runs = site.empty_runs()
        self.empty, self.submitted = deque(self.runs[1:]), deque()
        signed = site.database.rows("SELECT id FROM budgets_budget WHERE state = 'approved'")
        self.budgets = [pk for (pk,) in signed]
        self.serial = itertools.count()
        self.states, self.comments, self.names, self.conflicts = {}, [], [], []
        self.failures = []

    @contextmanager
    def at_work(self):
        stop = threading.Event()
        with ThreadPoolExecutor(len(self.people)) as threads:
            working = [threads.submit(self._work, person, stop) for person in self.people]
            try:
                yield
            finally:
                stop.set()
        for one in working:
            one.result()

    def _work(self, person, stop):
        chance = random.Random(person.name)
        person.answers.clear()
        tasks = [self._read, self._read, self._evaluate]
        if person.name in ANALYSTS:
            tasks += [self._import, self._comment, self._rename]
        if person.name in MANAGERS:
            tasks += [self._approve, self._approve, self._comment]
        while not stop.is_set():
            try:
                chance.choice(tasks)(person, chance)
            except (Unexpected, OSError, HTTPException) as failure:
                self.failures.append(failure)
                stop.wait(0.2)

    def _read(self, person, chance):
        run = chance.choice(list(self.states) or self.runs)
        person.open(chance.choice(PAGES).format(run=run, budget=chance.choice(self.budgets)))

    def _evaluate(self, person, chance):
        answer = person.ask("/api/v1/evaluate/", json.dumps(DOCUMENT).encode(), "application/json")
        assert json.loads(expect(200, answer).text)["value"] == 5

    def _import(self, person, chance):
        with suppress(IndexError):  # no empty run is left
            run = self.empty.popleft()
            person.send(*person.import_form(run, SAMPLES))
            self.states[run] = "draft"
            person.submit(run)
            self.states[run] = "submitted"
            self.submitted.append(run)

    def _approve(self, person, chance):
        with suppress(IndexError):  # none awaits review
            run = self.submitted.popleft()
            person.send(*person.approval_form(run))
            self.states[run] = "approved"

    def _comment(self, person, chance):
        text = f"Comment {next(self.serial)}"
        person.send(f"/review/runs/{self.runs[0]}/comment/", {"text": text})
        self.comments.append(text)

    def _rename(self, person, chance):
        """Everybody edits the same item."""
        path, name = "/register/1/edit/", f"Name {next(self.serial)}"
        answer = person.post(path, person.open(path).fields | {"name": name})
        if "while you were editing" in answer.text and answer.fields["name"] == name:
            self.conflicts.append(name)
        else:
            expect(302, answer)
            self.names.append(name)

    def check(self):
        """Work whose answer was lost may be there or not, but only whole."""
        rows = self.site.database.rows
        for run in self.runs[1:]:
            states = self.site.states(run)
            portions = self.site.one(
                f"SELECT count(*) FROM budgets_determination WHERE run_id={run}"
            )
            whole = [(SAMPLES, {state: SAMPLES * len(ANALYTES)}) for state in STATES]
            allowed = (
                whole[STATES.index(self.states[run]) :] if run in self.states else [(0, {}), *whole]
            )
            assert (portions, states) in allowed, f"run {run}: {portions} portions, {states}"
        comments = Counter(text for (text,) in rows("SELECT text FROM budgets_comment"))
        assert all(comments[text] == 1 for text in self.comments), "a comment is lost or doubled"
        events = rows("SELECT after FROM accounts_auditevent WHERE record_type='instruments.item'")
        names = {(json.loads(after) or {}).get("name") for (after,) in events}
        assert names >= set(self.names), "an edit is lost"
        assert names.isdisjoint(self.conflicts), "a refused edit was stored"
        states = Counter(self.states.values())
        return (
            f"all that was acknowledged is there: {len(self.states)} imports, "
            f"{states['submitted'] + states['approved']} submissions, {states['approved']} "
            f"approvals, {len(self.comments)} comments, {len(self.names)} edits of one item "
            f"({len(self.conflicts)} more were told of another's save)"
        )


def twenty_people(site):
    servers = 2 if isinstance(site.database, PostgreSQL) else 1
    for number in range(servers):
        site.serve(number=number)
    crowd = Crowd(site, [*ANALYSTS, *MANAGERS, *AUDITORS], servers)
    with crowd.at_work():
        start = time.monotonic()
        time.sleep(SECONDS / 3)
        site.run("backup", site.logs / "meanwhile.zip")
        time.sleep(max(0, start + SECONDS - time.monotonic()))
    assert not crowd.failures, f"{len(crowd.failures)} requests failed: {crowd.failures[:3]}"
    assert "approved" in crowd.states.values(), "no run got as far as approval"
    for posted, name in ((False, "GET"), (True, "POST")):
        times = [s for person in crowd.people for post, s in person.answers if post == posted]
        yield (
            f"{len(times)} {name} requests, none failed; median {statistics.median(times):.2f} s, "
            f"slowest {max(times):.1f} s"
        )
    yield crowd.check()
    site.run("verify")
    site.kill(*site.processes)
    site.run("restore", "--overwrite", site.logs / "meanwhile.zip")
    yield "verify passed; a backup taken in the crowd is now restored, for the last check"
