"""SQL for the lookups that SQLite would refuse, or answer otherwise than PostgreSQL."""

import json
import re
from functools import partialmethod
from typing import Any

from django.db.models import lookups
from django.db.models.fields.tuple_lookups import TupleIn

Sql = tuple[str, Any]

LONG_LIST = 500  # most builds of SQLite take 32,766 parameters in a statement
PATTERNS = {
    lookups.IContains: "{}",
    lookups.IExact: r"\A{}\Z",
    lookups.IStartsWith: r"\A{}",
    lookups.IEndsWith: r"{}\Z",
}


def install() -> None:
    """Django prefers a lookup's `as_sqlite` to its `as_sql`, so every query gets these."""
    lookups.In.as_sqlite = _in_list  # type: ignore[attr-defined]
    TupleIn.as_sqlite = _in_keys  # type: ignore[attr-defined]
    for lookup, pattern in PATTERNS.items():
        lookup.as_sqlite = partialmethod(_in_any_case, pattern)  # type: ignore[attr-defined]


def _in_list(lookup: Any, compiler: Any, connection: Any) -> Sql:
    """Pass a long list of ids or codes as one parameter."""
    if lookup.rhs_is_direct_value() and len(lookup.rhs) > LONG_LIST:
        values = [value for value in lookup.rhs if value is not None]
        _, prepared = lookup.get_db_prep_lookup(values, connection)
        if all(type(value) in (int, str) for value in prepared):
            column, params = lookup.process_lhs(compiler, connection)
            sql = f"{column} IN (SELECT value FROM json_each(%s))"
            return sql, [*params, json.dumps(prepared)]
    return lookup.as_sql(compiler, connection)


def _in_keys(lookup: Any, compiler: Any, connection: Any) -> Sql:
    """Prefetch a foreign key with IN. Django would chain ORs, and SQLite stops at 1,000 of them.

    Private to Django: `prefetch_related` filters by a `TupleIn` of one column.
    """
    if len(lookup.lhs) == 1 and lookup.rhs_is_direct_value():
        [column] = lookup.lhs
        return compiler.compile(lookups.In(column, [key for (key,) in lookup.rhs]))
    return lookup.as_sql(compiler, connection)


def _in_any_case(lookup: Any, pattern: str, compiler: Any, connection: Any) -> Sql:
    """Let "żelazo" find "Żelazo". SQLite's LIKE is quicker, but folds only A to Z."""
    if isinstance(lookup.rhs, str) and not lookup.rhs.isascii():
        return compiler.compile(lookups.IRegex(lookup.lhs, pattern.format(re.escape(lookup.rhs))))
    return lookup.as_sql(compiler, connection)
