"""A process is killed at the worst moment: when it has written, and not yet committed."""

from concurrent.futures import ThreadPoolExecutor

from tests.drills.furnishing import ANALYTES
from tests.drills.site import wait_for

SAMPLES = 200
LARGE = 420  # so many are imported by a worker


def killed_import(site):
    server, run = site.serve(), site.empty_runs()[0]
    analyst = site.visitor("analyst1")
    form = analyst.import_form(run, SAMPLES)
    yield from _kill_during(site, server, analyst, form)
    analyst.send(*form)
    assert site.states(run) == {"draft": SAMPLES * len(ANALYTES)}
    yield "the login and the preview outlived the restart; the same form then imported everything"


def killed_approval(site):
    server, run = site.serve(), site.empty_runs()[0]
    analyst, manager = site.visitor("analyst1"), site.visitor("qa1")
    analyst.send(*analyst.import_form(run, SAMPLES))
    analyst.submit(run)
    unscreened = f"SELECT count(*) FROM budgets_budget WHERE run_id = {run} AND screening IS NULL"
    wait_for(lambda: not site.one(unscreened), "the checks before review", pause=0.5)
    form = manager.approval_form(run)
    server = yield from _kill_during(site, server, manager, form)
    assert site.states(run) == {"submitted": SAMPLES * len(ANALYTES)}
    manager.send(*form)
    site.kill(server)
    assert site.states(run) == {"approved": SAMPLES * len(ANALYTES)}
    yield "the same form then approved everything, which outlived a kill just after the answer"


def _kill_during(site, server, visitor, form):
    before = site.records()
    site.database.settle()
    with ThreadPoolExecutor() as threads:
        sending = threads.submit(visitor.post, *form)
        try:
            yield f"killed while {site.freeze_in_transaction(server, before)}"
        finally:
            site.kill(server)
        assert isinstance(sending.exception(), OSError), "the form was answered"
    server = site.serve()
    assert site.records() == before, "a part of the work was stored"
    yield "the request got no answer, and nothing of it was stored"
    return server


def killed_worker(site):
    site.serve("--no-worker")
    analyst, run = site.visitor("analyst1"), site.empty_runs()[0]
    job = analyst.send(*analyst.import_form(run, LARGE))
    assert "Waiting for a worker" in analyst.open(job).text
    before = site.records()
    site.database.settle()
    worker = site.work()
    yield f"killed while {site.freeze_in_transaction(worker, before)}"
    site.kill(worker)
    page = wait_for_page(analyst, job, "Start again", seconds=10)
    assert site.records() == before, "a part of the import was stored"
    yield f"nothing was stored, and with no worker left the page said: {page.alert}"

    again = analyst.send(job + "again/", {})
    site.work()
    wait_for(lambda: analyst.ask(again).status == 302, "the second import", pause=0.5)
    assert site.states(run) == {"draft": LARGE * len(ANALYTES)}
    yield "started again, it imported everything"

    for name, start in (
        ("Monte Carlo", f"/runs/{run}/monte-carlo/"),
        ("Verify", "/accounts/audit/verify/"),
    ):
        job = analyst.send(start, {})
        wait_for_page(analyst, job, 'max="100" value=' if name == "Verify" else "Result ")
        analyst.send(job + "cancel/", {})
        wait_for_page(analyst, job, "You cancelled", seconds=10)
        yield f"{name} showed its progress, and stopped when cancelled"


def wait_for_page(visitor, path, words, seconds=120):
    def showing():
        page = visitor.ask(path)
        return words in page.text and page

    return wait_for(showing, f'"{words}" on {path}', seconds)
