"""People read while a large run is saved, and other writers wait behind it."""

import statistics
import time
from concurrent.futures import ThreadPoolExecutor

from labunc.writer_limit import SECONDS_TO_WAIT
from tests.drills.site import wait_for

SAMPLES = 1400
WAITING, TOO_MANY = 10, 30


def readers_and_waiting_writers(site):
    site.serve()
    analyst, reader = site.visitor("analyst1"), site.visitor("auditor1")
    runs = site.empty_runs()
    budget = site.one("SELECT min(id) FROM budgets_budget WHERE state = 'approved'")
    pages = ("/healthz", f"/budgets/{budget}/")
    comment = f"/review/runs/{runs[0]}/comment/"
    for page in pages:
        reader.open(page)
    yield "alone: " + _summary([reader.open(page) for page in pages * 5], pages)

    for run, writers in zip(runs[1:], (WAITING, TOO_MANY), strict=False):
        form = analyst.import_form(run, SAMPLES)
        site.database.settle()
        analyst.send(*form)
        wait_for(lambda: _stays_locked(site.database), "the import", seconds=600)
        texts = [{"text": f"Comment {n} of {writers}"} for n in range(writers)]
        with ThreadPoolExecutor(writers) as threads:
            sent = [threads.submit(analyst.post, comment, text) for text in texts]
            read = []
            while not all(one.done() for one in sent):
                read += [reader.open(page) for page in pages]
                time.sleep(0.1)
        answers = [one.result() for one in sent]
        refused = [text for text, one in zip(texts, answers, strict=True) if one.status != 302]
        for one in answers:  # on a slow machine, the import outlasts the wait for the lock
            may_be_refused = writers == TOO_MANY or one.seconds >= SECONDS_TO_WAIT
            assert one.status == 302 or (one.status == 503 and may_be_refused)
        for text in refused:
            analyst.send(comment, text)
        stored = f"SELECT count(*) FROM budgets_comment WHERE text LIKE '% of {writers}'"
        assert site.one(stored) == writers
        yield (
            f"{writers} writers waited up to {max(one.seconds for one in answers):.1f} s, "
            f"{len(refused)} were told to send again; {_summary(read, pages)}"
        )


def _stays_locked(database):
    """A job's short writes, such as its progress, also take the lock for a moment."""
    for _ in range(10):
        if not database.is_locked():
            return False
        time.sleep(0.1)
    return True


def _summary(answers, pages):
    times = {page: [one.seconds for one in answers if one.path == page] for page in pages}
    return "; ".join(
        f"{page} {len(all)} times, median {statistics.median(all):.2f} s, slowest {max(all):.2f} s"
        for page, all in times.items()
    )
