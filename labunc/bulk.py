"""Writing thousands of rows with one statement.

Django's `bulk_create` and `bulk_update` spend most of their time composing SQL, and a run is
thousands of budgets. All of this belongs inside `atomic`, which holds the writer's lock.
"""

from collections.abc import Iterable, Sequence
from operator import attrgetter
from types import NoneType
from typing import Any

from django.db import connection, connections, models

Table = type[models.Model]

PLAIN_TYPES = [
    ((models.CharField, models.TextField), str),
    ((models.IntegerField, models.ForeignKey), int),
    ((models.FloatField,), float),
    ((models.BooleanField,), bool),
]


def plain_type(field: models.Field) -> type | None:
    """The type of value that this field stores as it is, if there is one."""
    return next((kind for bases, kind in PLAIN_TYPES if isinstance(field, bases)), None)


def create(table: Table, records: Sequence[models.Model]) -> None:
    """Insert new records, and give each its id."""
    if not records:
        return
    last = max(last_id(table), *(record.pk or 0 for record in records))
    for record in records:
        # Private to Django, whose `bulk_create` calls it too: it refuses unsaved related records.
        record._prepare_related_fields_for_save("create")  # type: ignore[attr-defined]
        if record.pk is None:
            record.pk = last = last + 1
        record._state.adding, record._state.db = False, connection.alias
    fields = table._meta.concrete_fields
    insert(table, [str(field.column) for field in fields], _values(records, fields, adding=True))
    set_last_id(table, last)


def update(table: Table, records: Sequence[models.Model], fields: Sequence[models.Field]) -> None:
    if not records:
        return
    quote, key = connection.ops.quote_name, table._meta.pk
    assignments = ", ".join(f"{quote(str(field.column))} = %s" for field in fields)
    with connection.cursor() as cursor:
        cursor.executemany(
            f"UPDATE {quote(table._meta.db_table)} SET {assignments} "
            f"WHERE {quote(str(key.column))} = %s",
            _values(records, [*fields, key], adding=False),
        )


def insert(table: Table, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Insert values that are ready for the database."""
    quote = connection.ops.quote_name
    into = f"{quote(table._meta.db_table)} ({', '.join(map(quote, columns))})"
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            places = ", ".join(["%s"] * len(columns))
            cursor.executemany(f"INSERT INTO {into} VALUES ({places})", list(rows))
            return
        with connection.wrap_database_errors, cursor.copy(f"COPY {into} FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)


def _values(
    records: Sequence[models.Model], fields: Sequence[models.Field], *, adding: bool
) -> list[tuple[Any, ...]]:
    database = connections[connection.alias]
    columns = []
    for field in fields:
        plain = plain_type(field)
        values: Iterable[Any] = map(attrgetter(field.attname), records)
        if type(field).pre_save is not models.Field.pre_save:
            values = [field.pre_save(record, adding) for record in records]
        as_it_is, prepare = (plain, NoneType), field.get_db_prep_save
        empty = prepare([], database) if isinstance(field, models.JSONField) else None
        columns.append(
            [
                v if type(v) in as_it_is else (v == [] and empty) or prepare(v, database)
                for v in values
            ]
        )
    return list(zip(*columns, strict=True))


def last_id(table: Table) -> int:
    """The highest id ever given out. A deleted record's id must not pass on with its history."""
    if not isinstance(table._meta.pk, models.AutoField):
        return 0
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute(
                "SELECT seq FROM sqlite_sequence WHERE name = %s", [table._meta.db_table]
            )
        else:
            cursor.execute(
                "SELECT pg_get_serial_sequence(%s, %s)",
                [table._meta.db_table, table._meta.pk.column],
            )
            sequence = cursor.fetchone()[0]
            cursor.execute(f"SELECT last_value - (NOT is_called)::int FROM {sequence}")
        given = (cursor.fetchone() or [0])[0] or 0
    return max(given, table._base_manager.aggregate(last=models.Max("pk"))["last"] or 0)


def set_last_id(table: Table, last: int) -> None:
    if not isinstance(table._meta.pk, models.AutoField):
        return
    name = table._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [name])
            cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [name, last])
        else:
            cursor.execute(
                "SELECT setval(pg_get_serial_sequence(%s, %s), %s, false)",
                [name, table._meta.pk.column, last + 1],
            )
