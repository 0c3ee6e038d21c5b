import pytest
from django.db import connection, transaction

pytestmark = [
    pytest.mark.django_db(transaction=True),
    pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite locks by itself"),
]

HELD = "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()"


def ask(sql):
    with connection.cursor() as cursor:
        cursor.execute(sql)
        return cursor.fetchone()[0]


def test_atomic_holds_the_lock_until_it_ends():
    with transaction.atomic():
        assert ask(HELD) == 1
    assert ask(HELD) == 0


def test_a_writer_sees_what_the_one_before_committed_whatever_the_servers_default():
    ask("SELECT set_config('default_transaction_isolation', 'repeatable read', false)")
    try:
        with transaction.atomic():
            assert ask("SHOW transaction_isolation") == "read committed"
    finally:
        connection.close()
