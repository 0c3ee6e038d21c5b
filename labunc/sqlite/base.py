from django.db.backends.sqlite3 import base

from labunc.sqlite import lookups
from labunc.writer_limit import take_place

lookups.install()


class DatabaseWrapper(base.DatabaseWrapper):
    """Counts each `atomic` block against the limit of writers, before it waits for the lock."""

    def set_autocommit(
        self, autocommit: bool, force_begin_transaction_with_broken_autocommit: bool = False
    ) -> None:
        # Private to Django: only the outermost `atomic` passes this argument.
        if force_begin_transaction_with_broken_autocommit:
            take_place()
        super().set_autocommit(autocommit, force_begin_transaction_with_broken_autocommit)
