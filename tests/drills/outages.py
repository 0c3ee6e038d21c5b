"""The database goes away, or the disk fills up, and then comes back."""

import errno
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import psycopg

from tests.drills.crowd import Crowd
from tests.drills.databases import PostgreSQL
from tests.drills.furnishing import ANALYTES, export
from tests.drills.kills import SAMPLES, wait_for_page
from tests.drills.site import wait_for
from tests.drills.visitor import Unexpected, expect


def restarted_database(site):
    server, worker = site.serve("--no-worker"), site.work()
    analyst, run = site.visitor("analyst1"), site.empty_runs()[0]
    form = analyst.import_form(run, SAMPLES)
    has_server = isinstance(site.database, PostgreSQL)
    if has_server:
        yield from _crash_during(site, server, analyst, form)
    analyst.send(*form)
    job = analyst.send(f"/runs/{run}/monte-carlo/", {})
    wait_for_page(analyst, job, "Result ")

    crowd = Crowd(site, ["analyst2", "analyst3", "analyst4", "analyst5", "qa1"])
    with crowd.at_work():
        wait_for(lambda: len(crowd.comments) > 5 and crowd.states, "some work")
        if has_server:
            site.database.stop()
            expect(503, analyst.ask("/healthz"))
            time.sleep(3)
            site.database.start()
        else:  # SQLite lives in the processes that use it
            site.kill(server, worker)
            site.serve("--no-worker"), site.work()
        written = len(crowd.comments)
        wait_for(lambda: len(crowd.comments) > written + 5, "work to go on")
    assert crowd.failures, "nobody noticed"
    for failure in crowd.failures:
        assert isinstance(failure, Unexpected) == has_server, failure
        assert not has_server or "database does not answer" in expect(503, failure.answer).text
    told = "each told that the database does not answer" if has_server else "with no connection"
    yield f"{len(crowd.failures)} requests failed meanwhile, {told}; nobody was logged out"
    yield crowd.check()
    assert site.states(run) == {"draft": SAMPLES * len(ANALYTES)}
    yield f"the job in hand said: {wait_for_page(analyst, job, 'Start again', 20).alert}"
    _do_a_job(site, analyst)
    yield "the worker took new work"


def _crash_during(site, server, visitor, form):
    before = site.records()
    with ThreadPoolExecutor() as threads:
        sending = threads.submit(visitor.post, *form)
        try:
            yield f"PostgreSQL was stopped while {site.freeze_in_transaction(server, before)}"
            site.database.stop()
        finally:
            server.send_signal(signal.SIGCONT)
        answer = expect(503, sending.result())
    site.database.start()
    assert site.records() == before, "a part of the import was stored"
    yield f"nothing was stored, and the page said: {answer.alert}"


def _do_a_job(site, visitor):
    run = site.one("SELECT run_id FROM budgets_budget GROUP BY run_id ORDER BY count(*) LIMIT 1")
    wait_for_page(visitor, visitor.send(f"/runs/{run}/monte-carlo/", {}), "Download")


def full_disk(site):
    """The data, the database and the temporary files share one small file system."""
    site.serve()
    analyst, (run, other, *_) = site.visitor("analyst1"), site.empty_runs()
    form, before = analyst.import_form(run, SAMPLES), site.records()
    budget = site.one("SELECT max(id) FROM budgets_budget WHERE state = 'draft'")
    site.database.settle()
    ballast = _fill(site.folder / "ballast")

    answer = analyst.post(*form)
    assert answer.status in (503, 507), Unexpected(answer)
    yield f"an import got {answer.status}: {answer.alert}"
    answer = analyst.upload(f"/runs/{other}/import/", export(other, 2_000))
    assert answer.status in (503, 507), Unexpected(answer)
    yield f"an upload of 1.6 MB got {answer.status}"
    for path in ("/", f"/budgets/{budget}/", f"/budgets/{budget}/report.pdf", "/healthz"):
        answer = analyst.ask(path)
        assert answer.status in (200, 503, 507), Unexpected(answer)
        yield f"{path} got {answer.status}"
    said = site.run("backup", site.folder / "full.zip", succeeds=False)
    assert "Traceback" not in said, said
    assert not (site.folder / "full.zip").exists()
    yield f"a backup to that disk said: {said.strip()}"

    ballast.unlink()
    if isinstance(site.database, PostgreSQL) and not _comes_back(site.database):
        site.database.start()
        yield "PostgreSQL had shut itself down, and had to be started"
    assert site.records() == before, "a part of the work was stored"
    analyst.send(*form)
    assert site.states(run) == {"draft": SAMPLES * len(ANALYTES)}
    _do_a_job(site, analyst)
    yield "nothing was stored; with space freed, the same form and a job worked with no restart"


def _fill(path):
    with path.open("wb", buffering=0) as file:
        try:
            while True:
                file.write(bytes(2**20))
        except OSError as error:
            if error.errno != errno.ENOSPC:
                raise
    return path


def _comes_back(database):
    for _ in range(30):
        try:
            return bool(database.rows("SELECT 1"))
        except psycopg.OperationalError:
            if not database.is_running():
                break
            time.sleep(1)
    return False
