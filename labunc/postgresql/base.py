from django.db.backends.postgresql import base

from labunc.writer_limit import SECONDS_TO_WAIT, take_place

WRITER_LOCK = int.from_bytes(b"labunc")
# Nearly as tight on budget documents as the default, and far quicker. Not every server has it.
PREFER_LZ4 = (
    "SELECT set_config(name, 'lz4', false) FROM pg_settings "
    "WHERE name = 'default_toast_compression' AND 'lz4' = ANY(enumvals)"
)
# By default PostgreSQL waits for a lock for ever. An administrator's own limit stands.
LIMIT_WAITING = (
    f"SELECT set_config('lock_timeout', '{SECONDS_TO_WAIT}s', false) "
    "WHERE current_setting('lock_timeout') = '0'"
)


class DatabaseWrapper(base.DatabaseWrapper):
    """Begins each `atomic` block by taking one lock, as SQLite's BEGIN IMMEDIATE does.

    The audit trail is a single chain, so writers must take turns in any case. Waiting at the start
    leaves no room for a deadlock, and what a service has read cannot change before it commits.
    Readers never wait.
    """

    def init_connection_state(self) -> None:
        super().init_connection_state()
        with self.wrap_database_errors:
            self.connection.execute(PREFER_LZ4)
            self.connection.execute(LIMIT_WAITING)

    def set_autocommit(
        self, autocommit: bool, force_begin_transaction_with_broken_autocommit: bool = False
    ) -> None:
        # Private to Django: only the outermost `atomic` passes this argument.
        if force_begin_transaction_with_broken_autocommit:
            take_place()
        super().set_autocommit(autocommit, force_begin_transaction_with_broken_autocommit)
        if force_begin_transaction_with_broken_autocommit:
            try:
                with self.wrap_database_errors:
                    self.connection.execute("SELECT pg_advisory_xact_lock(%s)", [WRITER_LOCK])
            except BaseException:
                self.close()  # `atomic` cleans up only the blocks that it has entered
                raise
