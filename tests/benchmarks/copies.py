"""Years of work in a minute: copies of one week's records, made by SQL on PostgreSQL.

The copies repeat their originals' documents and hashes, so `labunc verify` would reject them.
"""

import datetime
from concurrent.futures import ThreadPoolExecutor

from django.db import connection
from django.db.models import F

from budgets.models import Budget, ControlResult, Determination, Run, Sample, Solution
from labunc import bulk
from labunc.accounts.models import AuditEvent, AuditHead
from tests.benchmarks.history import CONTROL

COPIED = (Sample, Run, Run.certificates.through, Solution, Determination, ControlResult, Budget)


def repeat_the_week(weeks, earlier_events):
    """Week n has the first week's ids plus n times their number."""
    spans = {model: bulk.last_id(model) for model in COPIED}
    events = AuditHead.objects.get().number - earlier_events
    control = Sample.objects.get(code=CONTROL).pk
    for model in (Run, ControlResult):
        model.objects.update(date=F("date") - datetime.timedelta(weeks=weeks))
    Sample.objects.update(matrix="Powder", reference=F("code"))

    def moved(column, model):
        shifted = f"{column} + n * {spans[model]}"
        kept = f"CASE WHEN {column} = {control} THEN {column} ELSE {shifted} END"
        return kept if model is Sample else shifted

    def copy_records(model):
        changes = {
            field.column: moved(field.column, field.related_model or model)
            for field in model._meta.concrete_fields
            if field.primary_key or field.related_model in spans
        }
        changes |= {name: f"'W' || n || '-' || {name}" for name in ("code", "reference")}
        changes["date"] = "date + 7 * n"
        _copy(model, weeks, changes, f"id <> {control}" if model is Sample else "true")

    by_type = " ".join(f"WHEN '{m._meta.label_lower}' THEN {span}" for m, span in spans.items())
    of_events = {
        "number": f"number + n * {events}",
        "time": f"time - ({weeks} - n) * interval '1 week'",
        "record_id": f"record_id::bigint + n * CASE record_type {by_type} ELSE 0 END",
        "record_name": "record_name || ' W' || n",
    }
    with ThreadPoolExecutor(2) as threads:
        trail = threads.submit(_copy, AuditEvent, weeks, of_events, f"number > {earlier_events}")
        list(threads.map(copy_records, COPIED))
        trail.result()
    for model, span in spans.items():
        bulk.set_last_id(model, weeks * span)
    AuditHead.objects.update(number=earlier_events + weeks * events)


def _copy(model, weeks, changes, rows):
    """The indexes are built afterwards, which is several times as quick."""
    table = model._meta.db_table
    columns = {f.column: connection.ops.quote_name(f.column) for f in model._meta.concrete_fields}
    values = ", ".join(changes.get(column, quoted) for column, quoted in columns.items())
    with connection.cursor() as cursor:
        cursor.execute("SET session_replication_role = replica")  # no foreign-key checks
        cursor.execute(
            "SELECT indexname, indexdef FROM pg_indexes "
            "WHERE tablename = %s AND indexdef NOT LIKE 'CREATE UNIQUE %%'",
            [table],
        )
        indexes = dict(cursor.fetchall())
        for name in indexes:
            cursor.execute(f"DROP INDEX {name}")
        cursor.execute(f"CREATE TEMP TABLE week AS SELECT * FROM {table} WHERE {rows} ORDER BY 1")
        cursor.executemany(
            f"INSERT INTO {table} ({', '.join(columns.values())}) "
            f"SELECT {values} FROM week, (VALUES (%s)) AS weeks (n)",
            [[n] for n in range(1, weeks)],
        )
        for definition in indexes.values():
            cursor.execute(definition)
    connection.close()
