"""The pages that the benchmark times ask no more queries of a larger laboratory."""

from django.db import transaction

from tests.benchmarks.addresses import addresses
from tests.benchmarks.history import History
from tests.benchmarks.laboratory import ELEMENTS, Laboratory
from tests.benchmarks.pages import client_of, queries_of


def counts(weeks, samples, elements):
    with transaction.atomic():
        history = History.of(Laboratory(), ELEMENTS[:elements])
        for prefix in [*map(str, range(1, weeks)), ""]:
            history.week(samples, prefix)
            history.open_work(samples, prefix)
        client = client_of(history.laboratory.qa)
        plain = [one for one in addresses() if "?" not in one]
        found = [(one, queries_of(client, one)) for one in plain]
        transaction.set_rollback(True)
    return found


def test_query_counts_do_not_grow_with_the_rows(db):
    pairs = zip(counts(1, 1, 5), counts(2, 3, 6), strict=True)
    assert [(address, few, many) for (_, few), (address, many) in pairs if many > few] == []
