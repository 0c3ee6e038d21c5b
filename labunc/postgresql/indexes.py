"""Indexes that only PostgreSQL has. On SQLite the same queries read the whole table."""

from typing import Any

from django.db import models
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

NOTHING = "SELECT 1"


class InvertedIndex(models.Index):
    """A GIN index for `contains` on JSON fields.

    Private to Django: the schema editor asks an index for `create_sql` and `remove_sql`.
    """

    key = "{} jsonb_path_ops"
    wrapping = "{}"

    def create_sql(
        self, model: type[models.Model], schema_editor: BaseDatabaseSchemaEditor, *_: Any, **__: Any
    ) -> Any:
        if schema_editor.connection.vendor != "postgresql":
            return NOTHING
        quote = schema_editor.quote_name
        keys = ", ".join(self.key.format(quote(name)) for name in self.fields)
        return self.wrapping.format(
            f"CREATE INDEX {quote(self.name)} ON {quote(model._meta.db_table)} USING gin ({keys})"
        )

    def remove_sql(
        self, model: type[models.Model], schema_editor: BaseDatabaseSchemaEditor, **_: Any
    ) -> Any:
        return f"DROP INDEX IF EXISTS {schema_editor.quote_name(self.name)}"


class SearchIndex(InvertedIndex):
    """A trigram index for `icontains`. A server that lacks or forbids pg_trgm goes without."""

    key = "UPPER({}::text) gin_trgm_ops"
    wrapping = (
        "DO $$ BEGIN CREATE EXTENSION IF NOT EXISTS pg_trgm; {}; EXCEPTION WHEN "
        "insufficient_privilege OR feature_not_supported OR undefined_file OR undefined_object "
        "THEN RAISE WARNING 'Without pg_trgm, searches read whole tables.'; END $$"
    )
