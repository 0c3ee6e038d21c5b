"""Every page and API list of a laboratory with 500,000 budgets on PostgreSQL."""

import re
from dataclasses import dataclass
from functools import partial

import numpy as np
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from budgets.models import Budget
from labunc.accounts.models import AuditEvent, AuditHead, User
from labunc.accounts.services.tokens import create_token
from tests.benchmarks import table
from tests.benchmarks.addresses import addresses, slow_requests
from tests.benchmarks.copies import repeat_the_week
from tests.benchmarks.history import History
from tests.benchmarks.laboratory import ELEMENTS, Laboratory

WEEKS = 490  # of 990 budgets, with 15,000 in open work
REQUESTS = 20
BAR, GOAL = 400, 50  # ms
LISTED = 15


@dataclass(frozen=True)
class Timing:
    address: str
    median: float
    p95: float
    queries: int


def main(only=""):
    if not connection.introspection.table_names():
        _seed()
    budgets = Budget.objects.count()
    assert budgets >= 500_000, "The kept database is incomplete. Remove its folder."

    client = client_of(User.objects.get(username="qa"))
    timings = [_time(client, address) for address in addresses() if re.search(only, address)]
    assert timings, f"No address matches {only}."
    timings.sort(key=lambda timing: -timing.p95)
    within = [sum(timing.p95 <= limit for timing in timings) for limit in (BAR, GOAL)]
    table.judge(
        f"The slowest of {len(timings)} pages with {budgets:,} budgets, 95th percentile",
        timings[0].p95,
        "ms",
        BAR,
        GOAL,
        beside="{} within the bar, {} within the goal".format(*within),
    )
    major, _ = connection.get_database_version()
    print(f"\nThe slowest, on PostgreSQL {major} with {AuditEvent.objects.count():,} audit events:")
    table.heading("Address", "Median (ms)", "95th percentile (ms)", "Queries")
    for one in timings if only else timings[:LISTED]:
        table.line(f"`{one.address}`", f"{one.median:.0f}", f"{one.p95:.0f}", str(one.queries))
    if not only:
        print("\nNot held to the bar:")
        table.heading("Request", "Best of 3 (s)")
        for address in slow_requests():
            seconds, _ = table.best_of(3, partial(queries_of, client, address))
            table.line(f"`{address}`", f"{seconds:.1f}")


def _seed():
    history = History.of(Laboratory.founded(), ELEMENTS)
    earlier_events = AuditHead.objects.get().number
    history.week(samples=29)
    repeat_the_week(WEEKS, earlier_events)
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE")
        history.open_work(samples=200)
        cursor.execute("VACUUM ANALYZE")  # as autovacuum would have


def client_of(user):
    """Logged in for the pages, and with a token for the API."""
    token = create_token(user=user, name="Benchmark")
    client = Client(headers={"Host": "localhost", "Authorization": f"Token {token}"})
    client.force_login(user)
    return client


def queries_of(client, address):
    with CaptureQueriesContext(connection) as queries:
        status = client.get(address).status_code
    assert status == 200, f"{address} answers {status}"
    return len(queries)


def _time(client, address):
    queries = queries_of(client, address)
    times = [1000 * table.timed(lambda: client.get(address))[0] for _ in range(REQUESTS)]
    return Timing(address, *np.percentile(times, [50, 95]), queries)
